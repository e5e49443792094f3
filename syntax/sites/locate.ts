import type * as t from "@babel/types";
import { describeCall } from "./describe-call.js";
import type { Findings, Use } from "../find/find-uses.js";
import { findInUnit } from "../find/markup-uses.js";
import { functionName } from "./function-name.js";
import { Lines, type Position } from "../read/lines.js";
import { countBefore } from "../tree/sorted.js";
import { readUnits } from "../read/units.js";
import type { Site } from "./site.js";
import type { Source } from "../read/source.js";
import { isCall, rangeOf, rootPath, unwrap, walk, type Call, type Path } from "../tree/tree.js";

export interface Located {
  site: Site;
  /** The form that is called there, if the text shows it. */
  name?: string;
  /** The text shows that the function was handed over as a callback. */
  isCallback: boolean;
}

/** Finds calls in a file by the positions that stack traces and source maps give for them. */
export class Locator {
  readonly source: Source;
  readonly uses: Map<t.Node, Use>;
  readonly #uses: Use[];
  readonly #scopes: Findings["scopes"];
  readonly #lines: Lines;
  readonly #programs: t.Program[];
  readonly #calls: Path<Call>[] = [];

  constructor(text: string, file: string) {
    text = text.replace(/^\uFEFF/, "");
    const units = readUnits(text, file);
    const found = units.map((unit) => findInUnit(unit, {})[0]);
    this.source = {
      text,
      comments: units
        .flatMap(({ source }) => source.comments)
        .sort((a, b) => rangeOf(a).start - rangeOf(b).start),
    };
    this.#uses = found
      .flatMap(({ uses }) => uses)
      .sort((a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start);
    this.#scopes = (found[0] as Findings).scopes;
    this.#lines = new Lines(text);
    this.#programs = units.map(({ program }) => program);
    this.uses = new Map(this.#uses.map((use) => [use.path.node, use]));
    for (const { program } of units)
      walk(rootPath(program), (path) => void (isCall(path.node) && this.#calls.push(path as Path<Call>)));
    this.#calls.sort((a, b) => headEnd(a.node) - headEnd(b.node));
  }

  /** Engines point at the callee's start, at its last name, or at the parenthesis after it. */
  #callAt(position: Position): Path<Call> | undefined {
    const offset = this.#lines.offsetOf(position);
    const call = this.#calls[countBefore(this.#calls, ({ node }) => headEnd(node) > offset)];
    return call && rangeOf(call.node).start <= offset ? call : undefined;
  }

  positionOf(use: Use): Position {
    return this.#lines.positionOf(rangeOf(use.path.node).start);
  }

  /** The use that starts at a position, or whose callee covers it. */
  useAt(position: Position, name: string): Use | undefined {
    const offset = this.#lines.offsetOf(position);
    const uses = this.#uses;
    const use = uses[countBefore(uses, ({ path }) => rangeOf(path.node).start > offset) - 1];
    if (use?.name !== name) return undefined;
    const { node } = use.path;
    return offset < (isCall(node) ? headEnd(node) : rangeOf(node).end) ? use : undefined;
  }

  /** The outermost node of some kind that starts at a position. */
  nodeAt(position: Position, isWanted: (node: t.Node) => boolean): t.Node | undefined {
    const offset = this.#lines.offsetOf(position);
    let found: t.Node | undefined;
    for (const program of this.#programs) {
      walk(rootPath(program), ({ node }) => {
        if (node.start === offset && isWanted(node)) found ??= node;
        return !found && (node === program || (rangeOf(node).start <= offset && offset < rangeOf(node).end));
      });
    }
    return found;
  }

  /** What is known of the call that a stack frame points at, given that it has led to the form `name`. */
  locate(position: Position, name: string): Located | undefined {
    const call = this.#callAt(position);
    if (!call) return undefined;
    const direct = this.uses.get(call.node);
    const passed = call.node.arguments.map((node) => this.uses.get(node));
    const use =
      direct?.kind === "call" && direct.name === name
        ? direct
        : passed.find((other) => other?.kind === "callback" && other.name === name);
    if (use) {
      const site = { ...describeCall(use, this.source), ...this.positionOf(use) };
      return { site, name, isCallback: use.kind === "callback" };
    }
    const callee = unwrap(call.node.callee);
    const binding = callee.type === "Identifier" ? this.#scopes.lookUp(call, callee.name) : undefined;
    const site = { function: functionName(call, this.source), ...position };
    return { site, isCallback: binding?.isParameter === true };
  }
}

function headEnd(call: Call): number {
  return call.arguments[0]?.start ?? rangeOf(call).end;
}

import type * as t from "@babel/types";
import { Lines } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { readUnits } from "../read/units.js";
import { assignedName, callbackName, functionName, nameOf } from "../sites/function-name.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import {
  isFunction,
  rangeOf,
  rootPath,
  staticKey,
  unwrap,
  walk,
  type Path,
  type Range,
} from "../tree/tree.js";
import { countBefore } from "../tree/sorted.js";
import { isInline, isOffLimits, rowName, takesExports } from "./call-targets.js";
import { checkMemory } from "./guard.js";
import { isCallTree, type Place } from "./places.js";
import { withoutBodies } from "./skim.js";
import { isTestBody } from "../record/test-code.js";

/** What a place matches: a function to enter, a statement to stop before, or for `--watch` a program to stop after. */
export interface Target {
  path: Path;
  /** The node as the source has it, where `path` is what a compiler has made of that. */
  written: Path;
  /** The index of the text that `written` is in. */
  source: CodeIndex;
  isNamed: boolean;
  /** The body of a test has the probes of a call tree, but no row. */
  isTestBody: boolean;
  /** Whether it is the function that its line stands for, as a place. */
  isFirstOnLine: boolean;
  line: number;
  column: number;
  function: string | undefined;
  sourceLine: string;
}

const RUNS = /^(?!Block|Empty|Labeled)\w+Statement$|^(?:Variable|Class|ExportDefault)Declaration$/;
const LONGEST_LINE = 240;

export const contains = (node: t.Node | t.Comment, offset: number): boolean =>
  rangeOf(node).start <= offset && offset < rangeOf(node).end;

/** What a function returns, if that is the first thing that it does. */
export function soleResultOf({ body }: t.Function): t.Node | undefined {
  const [first] = body.type === "BlockStatement" ? body.body : [];
  const result = first?.type === "ReturnStatement" ? first.argument : body;
  return result && result.type !== "BlockStatement" ? unwrap(result) : undefined;
}

/**
 * An export may be compiled to a function that only leads to the one of that name: `{ total: () => total }` by a
 * bundler, or `_export(exports, { get total() { return total; } })` by swc.
 */
export function isExportGetter(path: Path<t.Function>): boolean {
  const { node, parent } = path;
  const result = node.params.length === 0 ? soleResultOf(node) : undefined;
  const member = node.type === "ObjectMethod" ? path : parent;
  if (result?.type !== "Identifier" || member?.parent?.node.type !== "ObjectExpression") return false;
  return (
    takesExports(member.parent.parent?.node) ||
    (node.type === "ArrowFunctionExpression" &&
      result.name.replace(/\d{1,3}$/, "") === staticKey(member.node))
  );
}

/** The functions and statements of a text, each list in the order of their starts. Throws if the text cannot be parsed. */
export class CodeIndex {
  readonly functions: Path<t.Function>[] = [];
  readonly statements: Path[] = [];
  readonly lines: Lines;
  readonly source: Source;
  readonly programs: t.Program[];

  /** The bodies that are `skipped` are taken to be empty. */
  constructor(
    text: string,
    private readonly file: string,
    readonly skipped: Range[] = [],
    parseAs = file,
  ) {
    checkMemory(skipped.reduce((left, { start, end }) => left - (end - start), text.length));
    const units = readUnits(withoutBodies(text, skipped), parseAs);
    this.lines = new Lines(text);
    this.source = {
      text,
      comments: units
        .flatMap(({ source }) => source.comments)
        .sort((a, b) => rangeOf(a).start - rangeOf(b).start),
    };
    this.programs = units.map(({ program }) => program);
    for (const program of this.programs) {
      walk(rootPath(program), (path) => {
        const { node, key } = path;
        if (isMarkupExpression(node) || ("declare" in node && node.declare)) return false;
        if (isFunction(node)) this.functions.push({ ...path, node });
        else if (RUNS.test(node.type) && key !== "init" && key !== "left") this.statements.push(path);
        return true;
      });
    }
    for (const list of [this.functions, this.statements])
      list.sort(
        (a, b) => rangeOf(a.node).start - rangeOf(b.node).start || rangeOf(b.node).end - rangeOf(a.node).end,
      );
  }

  /** A function's own name, and that of what it is assigned to. */
  namesOf(path: Path): string[] {
    return [...new Set([nameOf(path, this.source), assignedName(path, this.source)])].filter(
      (name) => name !== undefined,
    );
  }

  functionAround(offset: number): Path<t.Function> | undefined {
    const { functions } = this;
    let path: Path | undefined =
      functions[countBefore(functions, ({ node }) => rangeOf(node).start > offset) - 1];
    while (path && !(isFunction(path.node) && contains(path.node, offset))) path = path.parent;
    return path as Path<t.Function> | undefined;
  }

  statementsIn({ node }: Path): t.Node[] {
    const before = (offset: number): number =>
      countBefore(this.statements, (path) => rangeOf(path.node).start >= offset);
    return this.statements
      .slice(before(rangeOf(node).start), before(rangeOf(node).end))
      .map((path) => path.node);
  }

  targetsOf(place: Place): Target[] {
    const { name, line } = place;
    const isBody = (path: Path): boolean =>
      place.isImplied === true && isTestBody(path) && this.namesOf(path).length === 0;
    const isWanted = (path: Path<t.Function>): boolean => {
      const names = this.namesOf(path);
      return isCallTree(place)
        ? (names.length > 0 || !isInline(path) || isBody(path)) && !isOffLimits(path)
        : names.some((own) => own === name || own.endsWith(`.${name}`));
    };
    const paths: Path[] =
      place.kind === "watch" && line === undefined && name === undefined
        ? this.programs.slice(-1).map(rootPath)
        : line === undefined
          ? this.functions.filter((path) => !isExportGetter(path) && isWanted(path))
          : [this.#atLine(place, line) ?? []].flat();
    // A file with no function has its top level traced.
    if (paths.length === 0 && isCallTree(place) && place.scope.kind === "file")
      paths.push(...this.#topLevelFrom(0));
    return paths.map((path) => {
      const { source } = this;
      const { start } = rangeOf(path.node);
      const position = this.lines.positionOf(start);
      const lineStart = start - position.column + 1;
      const from = Math.max(lineStart, start - LONGEST_LINE / 2);
      const own = nameOf(path, source);
      const outer = functionName(path, source);
      const first =
        this.functions[countBefore(this.functions, ({ node }) => rangeOf(node).start >= lineStart)];
      return {
        path,
        written: path,
        source: this,
        ...position,
        function: isFunction(path.node)
          ? isCallTree(place)
            ? rowName(path, source, this.file)
            : (own ?? callbackName(path, source))
          : outer,
        isNamed: own !== undefined,
        isTestBody: isBody(path),
        isFirstOnLine: own !== undefined && first?.node === path.node && this.#isFirstOnLine(path, lineStart),
        sourceLine: (source.text.slice(from, from + LONGEST_LINE).split(/[\r\n]/, 1)[0] as string).trim(),
      };
    });
  }

  /** The statement of the top level that holds an offset, or else the next one. */
  #topLevelFrom(offset: number): Path[] {
    const isTop = ({ parent }: Path): boolean => /^(?:Program|Export)/.test(parent?.node.type ?? "");
    return this.statements.filter((path) => isTop(path) && rangeOf(path.node).end > offset).slice(0, 1);
  }

  #atLine({ kind, column }: Place, line: number): Path | undefined {
    const { text, comments } = this.source;
    const start = this.lines.offsetOf({ line, column: 1 });
    const written = text.slice(start, this.lines.offsetOf({ line: line + 1, column: 1 }));
    const indent = Math.max(0, written.search(/\S/));
    const offset = start + Math.max(indent, Math.min((column ?? 1) - 1, written.trimEnd().length - 1));
    const startsHere = ({ node }: Path): boolean =>
      rangeOf(node).start >= offset && rangeOf(node).start < start + written.length;
    const around = this.functionAround(offset);
    const declared =
      column === undefined || column - 1 <= indent ? this.functions.find(startsHere) : undefined;
    // On the line `const total = (lines) => {`, the function is meant. On `return lines.map((line) => …)`, the callback is not.
    const isDeclaration =
      declared !== undefined && this.namesOf(declared).length > 0 && this.#isFirstOnLine(declared, offset);
    if (kind === "trace")
      return isDeclaration ? declared : (around ?? declared ?? this.#topLevelFrom(offset)[0]);
    if (isDeclaration) return declared;
    const starting = this.statements.find(startsHere);
    if (starting && column === undefined) return starting;
    const isBlank =
      !written.replace(/[\s}\]);,]/g, "") || comments.some((comment) => contains(comment, offset));
    if (isBlank) return starting;
    const statement = this.statements.findLast(({ node }) => contains(node, offset));
    const isInArrow = around && (!statement || rangeOf(statement.node).start < rangeOf(around.node).start);
    return isInArrow ? around : (statement ?? starting);
  }

  /** Whether nothing but its own declaration stands between `offset` and a function. */
  #isFirstOnLine({ node }: Path, offset: number): boolean {
    return !/[({[]/.test(this.source.text.slice(offset, rangeOf(node).start));
  }
}

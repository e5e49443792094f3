import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { functionName, tracedName } from "./function-name.js";
import { FORMS } from "../find/names.js";
import type { Argument, Site } from "./site.js";
import { foldedText, type Source } from "../read/source.js";
import { isCall, rangeOf, stringValue, unparenthesize, type Call, type Range } from "../tree/tree.js";

const LONGEST_LABEL = 1000;
const LINE_REACH = 120;

export function labelOf(source: Source, { start, end }: Range): string {
  const text = foldedText(source, { start, end: Math.min(end, start + LONGEST_LABEL * 8) });
  return text.length > LONGEST_LABEL || end - start > LONGEST_LABEL * 8
    ? `${text.slice(0, LONGEST_LABEL)}…`
    : text;
}

export interface Passed {
  node: t.Node;
  argument: Argument;
  /** The view that it was written in. */
  joined?: Use;
}

/** The arguments of a call. A view among `views` that is written directly in `dbg(…)` gives its own instead. */
export function argumentsOf(use: Use, source: Source, views?: Map<t.Node, Use>): Passed[] {
  if (use.kind !== "call" || !isCall(use.path.node)) return [];
  return use.path.node.arguments.flatMap((node): Passed[] => {
    const view = use.name === "dbg" ? views?.get(unparenthesize(node)) : undefined;
    if (!view || !canJoin(view)) return [{ node, argument: describeArgument(node, source) }];
    return argumentsOf(view, source).map((inner, index) => ({
      node: inner.node,
      argument: {
        ...inner.argument,
        form: view.name,
        ...(view.name === "dbg.as" && index === 0 && { how: true }),
      },
      joined: view,
    }));
  });
}

function canJoin({ kind, name, path }: Use): boolean {
  if (kind !== "call" || !FORMS.get(name)?.joins) return false;
  const args = (path.node as Call).arguments;
  return args.length > (name === "dbg.as" ? 1 : 0) && args.every(({ type }) => type !== "SpreadElement");
}

function describeArgument(written: t.Node, source: Source): Argument {
  const node = unparenthesize(written);
  const text = labelOf(source, rangeOf(node));
  if (node.type === "SpreadElement") return { text, spread: true };
  return stringValue(node) === undefined ? { text } : { text, message: true };
}

/** All that the text tells of a use, bar its file and position. */
export function describeCall(use: Use, source: Source, passed = argumentsOf(use, source)): Site {
  const { start } = rangeOf(use.path.node);
  const before = source.text.slice(Math.max(0, start - LINE_REACH), start).split(/[\r\n]/);
  const after = source.text.slice(start, start + LINE_REACH).split(/[\r\n]/, 1);
  return {
    function: (use.name === "dbg.trace" ? tracedName : functionName)(use.path, source),
    sourceLine: `${before.at(-1)}${after[0]}`.trim(),
    args: use.kind === "call" ? passed.map(({ argument }) => argument) : undefined,
  };
}

import type * as t from "@babel/types";
import { frameworkOf } from "../../syntax/read/components/component.js";
import { blocksOf } from "../../syntax/read/components/tags.js";
import { Lines } from "../../syntax/read/lines.js";
import { rangeOf, type Range } from "../../syntax/tree/tree.js";

interface Comment extends Range {
  value: string;
  type: "CommentBlock" | "CommentLine" | "markup";
}

const DIRECTIVE = /^\s*(?:es|ox)lint-(disable|enable)(-next-line|-line)?(?![\w-])/;

function markupComments(text: string, file: string): Comment[] {
  const framework = frameworkOf(file);
  return (framework ? blocksOf(text, framework) : [])
    .filter(({ tag }) => tag === "")
    .map(({ start, end }) => ({ start, end, value: text.slice(start, end), type: "markup" }));
}

/**
 * The fix takes every call at once, so it must itself pass over those on which the rule is switched off. Linters differ in
 * which comments they obey, and a fix cannot be undone, so a call counts as off if it is off in any of them.
 */
export function enabledRanges(
  text: string,
  file: string,
  inScripts: t.Comment[],
): ((range: Range) => boolean) | undefined {
  if (!text.includes("lint-disable")) return undefined;
  const lines = new Lines(text);
  const lineOf = (offset: number): number => lines.positionOf(offset).line;
  const offLines = new Set<number>();
  const off: (Range & { type: Comment["type"] })[] = [];
  const comments = [
    ...inScripts.map((comment) => ({ ...comment, ...rangeOf(comment) })),
    ...markupComments(text, file),
  ];
  for (const { value, type, start, end } of comments) {
    const [directive, action, reach] = DIRECTIVE.exec(value) ?? [];
    const [rules = ""] = value.slice(directive?.length).split(/\s--/, 1);
    if (!directive || (rules.trim() && !rules.includes("no-dbg"))) continue;
    if (action === "enable") {
      for (const range of off) if (range.type === type && range.end === Infinity) range.end = start;
    } else if (!reach) off.push({ start, end: Infinity, type });
    else offLines.add(reach === "-line" ? lineOf(start) : lineOf(end) + 1);
  }
  return ({ start }) =>
    !offLines.has(lineOf(start)) && !off.some((range) => range.start <= start && start < range.end);
}

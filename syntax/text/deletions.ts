import type * as t from "@babel/types";
import { commentsIn, type Source } from "../read/source.js";
import { rangeOf, type Range } from "../tree/tree.js";
import type { Edit } from "../tree/splice.js";

const isBlank = (character: string | undefined): boolean =>
  character !== undefined && /[^\S\r\n]/.test(character);

/** Characters that carry an expression on from the line before. */
export const CONTINUES =
  /^(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/|\/\/.*[\r\n])*(?:[[(`<*]|\/(?![/*])|\+(?!\+)|-(?!-))/;

/** A statement's range, less a semicolon that the parser gave it but that belongs to the next line: `;[1].map(f)`. */
export function ownRange(node: t.Node, source: Source): Range {
  const { text } = source;
  const { start, end } = rangeOf(node);
  if (text[end - 1] !== ";" || !/^[^\s}]/.test(text.slice(end, end + 20).replace(/^[ \t]+/, "")))
    return { start, end };
  if (/^\s*(?:else|while)\b|^\s*\/[/*]/.test(text.slice(end, end + 20))) return { start, end };
  const comments = commentsIn(source, { start, end });
  let stop = end - 1;
  for (;;) {
    while (/\s/.test(text[stop - 1] ?? "")) stop--;
    const comment = comments.pop();
    if (!comment || rangeOf(comment).end < stop) break;
    stop = rangeOf(comment).start;
  }
  return /[\r\n]/.test(text.slice(stop, end)) ? { start, end: stop } : { start, end };
}

/** Deletes statements, each with its line if nothing else is on it, or else with the space beside it. */
export function deleteStatements(ranges: Range[], text: string): Edit[] {
  const runs: Range[] = [];
  for (const range of ranges) {
    const last = runs.at(-1);
    if (last && /^[^\S\r\n]*$/.test(text.slice(last.end, range.start))) last.end = range.end;
    else runs.push({ ...range });
  }
  return runs.map(({ start, end }) => {
    let left = start;
    let right = end;
    while (isBlank(text[left - 1])) left--;
    while (isBlank(text[right])) right++;
    const lineEnd = /^(?:\r\n?|\n|$)/.exec(text.slice(right, right + 2));
    if (!lineEnd) return { start, end: right, text: "" };
    const isAlone = left === 0 || /[\r\n]/.test(text[left - 1] ?? "");
    return { start: left, end: isAlone ? right + lineEnd[0].length : end, text: "" };
  });
}

/** Deletes items from a list with commas, each with the comma that parts it from those that stay. */
export function deleteItems(items: t.Node[], gone: Set<t.Node>, source: Source): Edit[] {
  const lastKept = items.findLastIndex((item) => !gone.has(item));
  return items.flatMap((item, index): Edit[] => {
    if (!gone.has(item)) return [];
    const own = rangeOf(item);
    const neighbour = items[index < lastKept ? index + 1 : index - 1];
    if (!neighbour) return [{ ...own, text: "" }];
    const gap =
      index < lastKept
        ? { start: own.end, end: rangeOf(neighbour).start }
        : { start: rangeOf(neighbour).end, end: own.start };
    const comments = commentsIn(source, gap).map(rangeOf);
    let comma = source.text.indexOf(",", gap.start);
    for (const { start, end } of comments)
      if (start <= comma && comma < end) comma = source.text.indexOf(",", end);
    return [own, comments.length > 0 ? { start: comma, end: comma + 1 } : gap].map((range) => ({
      ...range,
      text: "",
    }));
  });
}

/** Whether a statement ends with no semicolon, in something that the next line could continue. */
export function endsOpen(node: t.Node, text: string): boolean {
  switch (node.type) {
    case "IfStatement":
      return endsOpen(node.alternate ?? node.consequent, text);
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
    case "WhileStatement":
    case "WithStatement":
    case "LabeledStatement":
      return endsOpen(node.body, text);
    case "ExportNamedDeclaration":
      return Boolean(node.declaration && endsOpen(node.declaration, text));
    case "ExportDefaultDeclaration":
      if (/^(?:Function|Class|TSInterface)Declaration$/.test(node.declaration.type)) return false;
      break;
    case "ReturnStatement":
      if (!node.argument) return false;
      break;
    default:
      if (
        !/^(?:(?:Expression|Throw)Statement|VariableDeclaration|Directive|TSExportAssignment)$|TypeAlias/.test(
          node.type,
        )
      ) {
        return false;
      }
  }
  return text[rangeOf(node).end - 1] !== ";";
}

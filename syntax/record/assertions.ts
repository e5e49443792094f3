import type * as t from "@babel/types";
import { Lines, type Position } from "../read/lines.js";
import { search } from "../tree/search.js";
import type { Edit } from "../tree/splice.js";
import { isCall, isMember, rangeOf, staticKey, unwrap, walk, type Path } from "../tree/tree.js";
import { withoutComments } from "./hidden.js";

// With no message, `assert(x)` makes one by quoting the source at its own line and column. So the call keeps its text,
// and keeps its position too: what probes have put before it on its line moves up to the end of the line above.

const NAME = /^(?:assert|ok|strict)$/;
/** Only a comment that cannot be the inside of a string, a template, a pattern or another comment. */
const COMMENT = /[ \t]\/\/[^"'`/]{0,500}$|^[ \t]{0,200}\/\/[^`*]{0,500}$/;

export function quotesItself(node: t.Node): boolean {
  if (!isCall(node) || node.arguments.length !== 1) return false;
  const callee = unwrap(node.callee);
  if (!isMember(callee)) return callee.type === "Identifier" && NAME.test(callee.name);
  const owner = unwrap(callee.object);
  const name = isMember(owner) ? staticKey(owner) : (owner as t.Identifier).name;
  return NAME.test(staticKey(callee) ?? "") && /^(?:assert|strict)/i.test(name ?? "");
}

/** Whether the probes at the start of a function could shift an `assert(x)`. */
export function shiftsAssertion(fn: Path, lines: Lines): boolean {
  const lineOf = (node: t.Node): number => lines.positionOf(rangeOf(node).start).line;
  let shifts = false;
  walk(fn, ({ node }) => void (shifts ||= quotesItself(node) && lineOf(node) === lineOf(fn.node)));
  return shifts;
}

/** The offsets of the `assert` calls that are a whole statement or a whole result. */
export function assertionsIn(programs: t.Program[], text: string): Position[] {
  const starts: number[] = [];
  for (const program of programs)
    search(program, text, ["assert", "ok(", "strict("], ({ node, parent }) => {
      if (
        quotesItself(node) &&
        /^(?:ExpressionStatement|ReturnStatement|ArrowF)/.test(parent?.node.type ?? "")
      )
        starts.push(rangeOf(node).start);
    });
  if (starts.length === 0) return [];
  const lines = new Lines(text);
  return starts.sort((a, b) => a - b).map((offset) => lines.positionOf(offset));
}

/** Edits of `code`, which has the lines of `written`, that put the first of each line's calls back at its column. */
export function assertionsInPlace(calls: Position[], written: string, code: string): Edit[] {
  if (calls.length === 0) return [];
  const [before, after] = [new Lines(written), new Lines(code)];
  const textOf = (text: string, lines: Lines, line: number): string =>
    text.slice(lines.offsetOf({ line, column: 1 }), lines.offsetOf({ line: line + 1, column: 1 })).trimEnd();
  const codeOf = (line: number): string => textOf(code, after, line).replace(COMMENT, "").trimEnd();
  return calls.flatMap(({ line, column }, index) => {
    const original = textOf(written, before, line);
    const own = textOf(code, after, line);
    // The last match is the call itself, since the site's data may quote the call too.
    const at = own.lastIndexOf(original.slice(column - 1).split(")", 1)[0] as string);
    const isPlain = !/`|\*\/|<[A-Za-z/>]/.test(original.slice(0, column));
    const lead = withoutComments(own.slice(0, at));
    if (calls[index - 1]?.line === line || at < column || !isPlain || !/[;{(,=] ?$/.test(lead)) return [];
    let above = line - 1;
    while (above > 1 && !codeOf(above)) above--;
    const last = above > 0 ? codeOf(above) : "";
    const ending = withoutComments(last).at(-1);
    const isEnded =
      ending === ";" ||
      ending === "{" ||
      /^\s{0,200};/.test(lead) ||
      (ending === "}" && /^(?:export|const|(?:async )?function) /.test(own));
    if (!last || !isEnded || /\/\/|^#!/.test(textOf(written, before, above).replace(COMMENT, ""))) return [];
    const end = after.offsetOf({ line: above, column: last.length + 1 });
    const start = after.offsetOf({ line, column: 1 });
    return [
      { start: end, end: start, text: ending === "}" ? ";" : " " },
      { start: start + at, end: start + at, text: code.slice(end, start) + " ".repeat(column - 1) },
    ];
  });
}

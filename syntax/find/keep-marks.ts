import type * as t from "@babel/types";
import type { Lines } from "../read/lines.js";
import { countBefore } from "../tree/sorted.js";
import type { Source } from "../read/source.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import {
  childrenOf,
  isFunction,
  rangeOf,
  rootPath,
  statementsOf,
  type Path,
  type Range,
} from "../tree/tree.js";
import type { Use } from "./classify.js";

export function isKeepMark({ value }: { value: string }): boolean {
  return /(?<![\w-])dbg-keep(?![\w-])/.test(value);
}

const holds = (node: t.Node, at: number): boolean => rangeOf(node).start <= at && at < rangeOf(node).end;

/** The statements, members or cases of a node that holds a list of them. */
function listIn({ node }: Path): t.Node[] | undefined {
  return node.type === "ClassBody"
    ? node.body
    : node.type === "SwitchStatement"
      ? node.cases
      : statementsOf(node);
}

/** What a mark may cover, likeliest first. */
function rangesFor(mark: Range, program: t.Program, lines: Lines): Range[] {
  const lineOf = (offset: number): number => lines.positionOf(offset).line;
  let path = rootPath(program);
  let statement: Path | undefined;
  for (let child; (child = childrenOf(path).find(({ node }) => holds(node, mark.start))); path = child)
    if (
      isMarkupExpression(child.node) ||
      (listIn(path) && child.key !== "discriminant" && child.key !== "test")
    )
      statement = child;
  const list = listIn(path);
  if (!list) return statement ? [headOf(statement.node, mark)] : [];
  const count = countBefore(list, (node) => rangeOf(node).start >= mark.end);
  const ending = list.slice(0, count).filter((node) => lineOf(rangeOf(node).end - 1) === lineOf(mark.start));
  const [first, next] = [ending[0], list[count]];
  const ended = first ? [{ start: rangeOf(first).start, end: mark.start }] : [];
  // A formatter moves a mark that follows `if (…) {` into the block.
  const head = count === 0 && statement ? [{ start: rangeOf(statement.node).start, end: mark.start }] : [];
  const isOnHead = lineOf(rangeOf(path.node).start) === lineOf(mark.start);
  return [...ended, ...(isOnHead ? head : []), ...(next ? [rangeOf(next)] : []), ...head];
}

/** A statement, less the body of one such as `if` when the mark is in its head. */
function headOf(statement: t.Node, mark: Range): Range {
  const { body, consequent } = statement as { body?: t.Node; consequent?: t.Node };
  const inner = isFunction(statement) ? undefined : (body ?? consequent);
  const isInHead = inner?.type === "BlockStatement" && mark.end <= rangeOf(inner).start;
  return isInHead ? { start: rangeOf(statement).start, end: rangeOf(inner).start } : rangeOf(statement);
}

/** The uses that `dbg-keep` comments cover, and the comments that cover none. */
export function keptUses(
  program: t.Program,
  uses: Use[],
  source: Source,
  lines: Lines,
): [Set<Use>, t.Comment[]] {
  const kept = new Set<Use>();
  const lineOf = (offset: number): number => lines.positionOf(offset).line;
  const from = (offset: number): number =>
    countBefore(uses, ({ path }) => rangeOf(path.node).start >= offset);
  const idle = source.comments.filter(isKeepMark).filter((comment) => {
    const mark = rangeOf(comment);
    const line = lineOf(mark.start);
    const onLine = uses.filter(({ path }) =>
      [rangeOf(path.node).start, rangeOf(path.node).end - 1].some((at) => lineOf(at) === line),
    );
    const ranges = rangesFor(mark, program, lines).map(({ start, end }) =>
      uses.slice(from(start), from(end)),
    );
    // A mark that has a call on its own line does not reach on to the next statement.
    const covered =
      (onLine.length > 0
        ? ranges.find((inside) => inside.some((use) => onLine.includes(use)))
        : ranges.find((inside) => inside.length > 0)) ?? [];
    for (const use of [...onLine, ...covered]) kept.add(use);
    // A comment that only mentions the mark is not a mark.
    return onLine.length + covered.length === 0 && /^[\s*/]*dbg-keep/.test(comment.value);
  });
  return [kept, idle];
}

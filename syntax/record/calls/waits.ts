import type * as t from "@babel/types";
import { foldedText, type Source } from "../../read/source.js";
import type { WaitSite } from "../../sites/site.js";
import { isReadByTools } from "../compile-time.js";
import { isObvious } from "../operand-keys.js";
import {
  bodyOf,
  childrenIn,
  isCall,
  isFunction,
  rangeOf,
  staticKey,
  unwrap,
  walk,
  type Path,
} from "../../tree/tree.js";
import type { Match } from "../../probes/compiled.js";
import { pairParts, type FunctionPart } from "./pairing.js";
import { isTestApi } from "../test-code.js";

// The expressions that an async function waits for: the operand of each `await`, and each result that may be a lazy query.

const [LONGEST_TEXT, LONGEST_ARGUMENT] = [90, 40];
const MAY_BE_LAZY = /^Identifier$|(?:Call|New|Member|TaggedTemplate|Conditional|Logical)Expression$/;

/** The last name in `source.rows()`. */
export function calleeName(given: t.Node | null | undefined): string {
  const node = given && unwrap(given);
  const callee = node && isCall(node) ? unwrap(node.callee) : undefined;
  return (callee?.type === "Identifier" ? callee.name : callee && staticKey(callee)) ?? "";
}

function waitsIn(fn: Path): FunctionPart[] {
  const body = bodyOf(fn);
  const found: FunctionPart[] = [];
  walk(body, ({ node, parent }) => {
    const holder = parent?.node;
    const isResult = node === body.node || holder?.type === "ReturnStatement";
    if (
      holder?.type === "AwaitExpression" ? !isTestApi(node) : isResult && MAY_BE_LAZY.test(unwrap(node).type)
    )
      found.push({ node: unwrap(node), shape: isResult ? "return" : "await" });
    return !isFunction(node) && node.type !== "ClassBody";
  });
  return found;
}

/** The source of an expression, up to its first callback. */
function textOf(node: t.Node, source: Source): string {
  const { start, end } = rangeOf(node);
  let stop = end;
  walk({ node, parent: undefined, key: "" }, (path) => {
    if (isFunction(path.node)) stop = Math.min(stop, rangeOf(path.node).start);
  });
  const text = foldedText(source, { start, end: stop }) + (stop < end ? "…)" : "");
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text;
}

/** The arguments of a call whose values its source does not show. */
export function passedBy(call: Path): Path[] {
  const given = isCall(call.node) && !isReadByTools(call.node) ? childrenIn(call, "arguments") : [];
  return given.filter(({ node }) => !isObvious(node));
}

/** The waits of a function, by their expressions in the code that runs. */
export function waitSites(match: Match): Map<t.Node, WaitSite> {
  const { source, lines } = match.source;
  const pairs = (match.path.node as t.Function).async ? pairParts(match, waitsIn) : [];
  const passedIn = (node: t.Node): Path[] => passedBy({ node, parent: undefined, key: "" });
  /** A long argument shows only as its value. */
  const nameOf = ({ node }: Path): string => {
    const text = foldedText(source, rangeOf(node));
    return text.length > LONGEST_ARGUMENT ? "" : text;
  };
  return new Map(
    pairs.map(([running, { node, shape }]) => {
      const passed = shape === "await" ? passedIn(node).map(nameOf) : [];
      return [
        running.node,
        [
          lines.positionOf(rangeOf(node).start).line,
          shape === "await" ? `await ${textOf(node, source)}` : "",
          calleeName(node),
          ...(passed.length === passedIn(running.node).length ? passed : []),
        ],
      ];
    }),
  );
}

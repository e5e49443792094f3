import { isInNodeModules } from "../project/node-modules.js";
import type { ProbeRun } from "./probe-run.js";
import { holds, isInDependency, isCallTree, withSlashes, type Place } from "./places.js";
import { PROBE_GLOBAL } from "../find/names.js";
import { MAP_COMMENT } from "../maps/comment.js";

// What can be told of a file without parsing it.

/** Where a list of parameters that opens at `from` ends. */
function closingParenthesis(text: string, from: number): number {
  const marks = /[()]|"[^"\n]{0,200}"|'[^'\n]{0,200}'/g;
  marks.lastIndex = from;
  for (let depth = 0, found; (found = marks.exec(text));) {
    depth += found[0] === "(" ? 1 : found[0] === ")" ? -1 : 0;
    if (depth === 0) return marks.lastIndex;
  }
  return text.length;
}

/** Where a text may define a function of some name, and does not only call or import it. It errs towards too many. */
export function* definitionsOf(text: string, name: string): Generator<number> {
  const words = name.match(/[^.#[\]]+/g) ?? [];
  const own = words.at(-1) ?? "";
  if (!own || !words.every((word) => text.includes(word))) return;
  for (let at = text.indexOf(own); at >= 0; at = text.indexOf(own, at + 1)) {
    const end = at + own.length;
    if (/[\w$]/.test(text.charAt(at - 1)) || /[\w$]/.test(text.charAt(end))) continue;
    const after = /^["'\]?!]{0,3}\s{0,80}(\|\|=|\?\?=|[=:<(/])/.exec(text.slice(end, end + 90))?.[1];
    const close = after === "(" ? closingParenthesis(text, end) : 0;
    if (own === "default" || (close ? /^\s*[{:/]/.test(text.slice(close, close + 90)) : after)) yield at;
  }
}

export const mayDefine = (text: string, name: string): boolean => !definitionsOf(text, name).next().done;

export function mayMatch({ scope, name }: Place, file: string, text: string): boolean {
  return holds(scope, file) && (name === undefined || mayDefine(text, name));
}

/** Whether a file, if it is compiled, may have come from where a place is. Vite bundles dependencies into `.vite/deps`. */
export function mayComeFrom({ scope }: Place, file: string): boolean {
  if (!isInNodeModules(file)) return true;
  if (!isInDependency(scope)) return false;
  if (scope.kind === "package" && holds({ ...scope, subpath: "" }, file)) return true;
  const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(withSlashes(file))?.[0] ?? "";
  return (
    folder.includes("/.vite/") ||
    (scope.kind !== "package" &&
      `${withSlashes(scope.kind === "file" ? scope.path : scope.folder)}/`.startsWith(folder))
  );
}

export const matchKey = ({ index }: Place, file: string): string => `matched ${file} ${index}`;

/** Whether a place has matched in a file earlier in the run. In watch mode the file may have been edited since. */
export function hasMatched(place: Place, file: string, run: ProbeRun): boolean {
  return !isCallTree(place) && holds(place.scope, file) && run.wasSeen(matchKey(place, file));
}

/** Whether a file starts by saying that a tool has written it, as Prisma's client does. Nobody would mend a fault there. */
export function isGenerated(text: string): boolean {
  const head = /^(?:\s*["']use strict["'];?)?\s*(\/[/*][^]*)/.exec(text.slice(0, 300))?.[1] ?? "";
  return head.includes("@generated") || (/generated/i.test(head) && /do not (?:edit|modify)/i.test(head));
}

export function mayNeedProbes(run: ProbeRun, file: string, text: string, hasMap?: boolean): boolean {
  const isWanted = (place: Place): boolean =>
    !(place.isImplied && isGenerated(text)) &&
    (mayMatch(place, file, text) ||
      hasMatched(place, file, run) ||
      (mayComeFrom(place, file) && (hasMap || text.includes(MAP_COMMENT))));
  return run.places.some(isWanted) && !text.includes(PROBE_GLOBAL);
}

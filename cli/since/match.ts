import { groupBy } from "../../syntax/tree/group-by.js";
import type { Candidate } from "../analysis/analyze.js";

// Telling the calls that a base had from those that were added since.

/** A call's text, less what a formatter may change and the `dbg(…)` that may since have been put inside it. */
function fingerprint({ source }: Candidate): string {
  return source
    .replace(/\/\*[^]*?(\*\/|$)/g, (text, close: string) => (close ? "" : text))
    .replace(/(?<=[^\w$.])(?:pretty_)?dbg(?:\.\w{1,9})?\(/g, "")
    .replace(/[\s()"'`,;\\]/g, "")
    .toLowerCase();
}

/** What else two calls with one fingerprint must share to be paired, surest first. */
const CONTEXTS: ((candidate: Candidate) => string)[] = [
  ({ before, after }) => `${before}\n${after}`,
  ({ before }) => before,
  ({ after }) => after,
  (candidate) => candidate.function ?? "",
  () => "",
];

export interface Match {
  /** Calls of `current` that could be old or new: there are more of them than the base had, and nothing tells which is which. */
  unsure: Candidate[];
  /** Calls that only one side has. */
  added: Candidate[];
  lost: Candidate[];
}

export function match(base: Candidate[], current: Candidate[]): Match {
  const result: Match = { unsure: [], added: current, lost: base };
  for (const contextOf of CONTEXTS) {
    const keyOf = (candidate: Candidate): string => `${fingerprint(candidate)}\n${contextOf(candidate)}`;
    const old = groupBy(result.lost, keyOf);
    result.added = [...groupBy(result.added, keyOf)].flatMap(([key, group]) => {
      const { length } = old.get(key)?.splice(0, group.length) ?? [];
      if (length > 0 && length < group.length) result.unsure = result.unsure.concat(group);
      return length > 0 ? [] : group;
    });
    result.lost = [...old.values()].flat();
  }
  return result;
}

const wordsOf = ({ source, name }: Candidate): Set<string> =>
  new Set(source.slice(name.length).match(/[\w$]+/g));

/** Whether a call may be an edit of one that is gone: it stands where that stood, or has most of its words. */
export function mayBeEditOf(lost: Candidate, added: Candidate): boolean {
  if (lost.name.split(".")[0] !== added.name.split(".")[0]) return false;
  const [old, next] = [wordsOf(lost), wordsOf(added)];
  const { length: shared } = [...old].filter((word) => next.has(word));
  return lost.before === added.before || lost.after === added.after || (shared > 0 && shared * 2 >= old.size);
}

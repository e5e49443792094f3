import { branchKey } from "../../protocol/events.js";
import { escapes, firstNaNIn, takesNaN, throwerOf, throwersIn } from "../../runtime/call-tree/fold.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { Description } from "../../runtime/render/description.js";
import { holdsNaN } from "../../runtime/trace/preview.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import type { Evidence, Fact } from "./fact.js";

// Where an error, a missing value or `NaN` came from.

const WEIGHTS = { nan: 0.8, threw: 0.7, missing: 0.6, caller: 0.3, caught: 0.3 };

/** The call whose error has failed the test. With no message to go by, the last whose error got out, or else the last of all. */
export function throwerIn({
  calls,
  message,
  test,
}: Pick<Evidence, "calls" | "message" | "test">): TreeCall | undefined {
  if (message) return throwerOf(calls, message);
  const throwers = throwersIn(calls);
  return throwers.find(escapes) ?? (test.kind === "request" ? throwers[0] : undefined);
}

/** The call that threw the last error that the project has swallowed, where passing tests seldom catch one. */
export function swallowedIn({ calls, recording, passing }: Evidence): TreeCall | undefined {
  const caught = recording.branches.flatMap(({ site, branch, call }) => {
    const own = recording.sites[site] as FunctionSite;
    const isUnusual =
      own.branches?.[branch]?.[1] === "catch" && passing.isSeldom(branchKey(own, branch, true));
    return isUnusual ? (calls[call] as TreeCall).children.filter((row) => row.site.isCatch) : [];
  });
  const row = caught.toSorted((a, b) => a.startedAt - b.startedAt).at(-1);
  // A dependency may have thrown it, and then the function that caught it is the nearest.
  return (
    row &&
    (throwersIn(calls).find(({ error, endedAt }) => error === row.error && endedAt <= row.endedAt) ?? row)
  );
}

/** The thrower, and where it may have got the `undefined` or `null` that its error speaks of. */
function errorFacts(thrower: TreeCall, isSwallowed: boolean): Fact[] {
  const { parent, site, error = "" } = thrower;
  const [type] = error.split(": ", 1);
  if (site.isCatch)
    return [
      {
        kind: "caught",
        call: parent as TreeCall,
        text: `caught ${type} on line ${site.line}`,
        line: site.line,
        weight: WEIGHTS.caught,
      },
    ];
  const [missing] = /\b(?:undefined|null)\b/.exec(error) ?? [];
  const isMissing = (value: unknown): boolean => value instanceof Description && value.type === missing;
  const threw = isSwallowed ? `threw ${type}, which was caught` : "threw the error";
  const facts: Fact[] = [{ kind: "threw", call: thrower, text: threw, weight: WEIGHTS.threw }];
  const giver = thrower.children.findLast(({ outcome }) => isMissing(outcome?.value));
  const parameter = thrower.parameters.find(({ value }) => isMissing(value));
  if (giver) {
    const text = `returned ${missing} to ${site.function}, which then threw`;
    facts.push({ kind: "returned", call: giver, text, weight: WEIGHTS.missing });
  }
  const did = parameter ? `passed ${missing}${parameter.name && ` as \`${parameter.name}\``} to` : "called";
  const text = `${did} ${site.function}, which threw`;
  if (parent)
    facts.push({ kind: "passed", call: parent, text, weight: parameter ? WEIGHTS.missing : WEIGHTS.caller });
  return facts;
}

function nanFacts(calls: TreeCall[]): Fact[] {
  const first = firstNaNIn(calls);
  const isMaker = first && holdsNaN(first.outcome?.value) && !takesNaN(first);
  let taker = first;
  while (!isMaker && taker?.parent && takesNaN(taker.parent)) taker = taker.parent;
  const call = isMaker ? first : taker?.parent;
  const text = isMaker ? "made the first NaN" : `passed NaN to ${taker?.site.function}`;
  return call ? [{ kind: "nan", call, text, weight: WEIGHTS.nan }] : [];
}

/** `source` is where the error that matters started, and `isSwallowed` says that it is not the test's own. */
export const badValueFacts = (
  calls: TreeCall[],
  source: TreeCall | undefined,
  isSwallowed: boolean,
): Fact[] => [...(source ? errorFacts(source, isSwallowed) : []), ...nanFacts(calls)];

import { functionKey, type Exchange } from "../../protocol/events.js";
import type { Thrown } from "../../runtime/call-tree/thrown.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { settings } from "../../runtime/output/settings.js";
import { REPEATS } from "../../syntax/probes/places.js";
import type { Test } from "../runners/test.js";

// Keeps a busy server from sending the calls of every request. The judge counts the requests that come with none.

/** So many different errors from one place are sent, and so many routes that match no pattern. */
const [MOST_PER_ORIGIN, MOST_ROUTES] = [5, 20];
const MOST_REMEMBERED = 1000;

const sent = {
  causes: new Set<string>(),
  counts: new Map<string | number, number>(),
  routes: new Set<string>(),
};

export const isNewRoute = (route: string): boolean =>
  sent.routes.size < MOST_ROUTES && !sent.routes.has(route) && !!sent.routes.add(route);

const textOf = (error: Thrown | undefined): string =>
  error ? `${error.name}: ${error.message.slice(0, 300)} ${textOf(error.cause)}` : "";

/** What tells one failure from another: its errors and where they started or, with no error, the branches that it took. */
export function causeOf(
  { tree, info }: Test,
  adopted: TreeCall[],
  status: number | undefined,
): Exchange["failure"] {
  const starts = new Map<Thrown, TreeCall>();
  for (const call of [...tree.calls, ...adopted])
    if (call.error && call.endedAt <= (starts.get(call.error)?.endedAt ?? Infinity))
      starts.set(call.error, call);
  const distinct = (texts: string[]): string => [...new Set(texts)].join("\n");
  if (starts.size > 0) {
    const origin = `${status} ${distinct([...starts.values()].map(({ site }) => functionKey(site)))}`;
    return { origin, cause: `${origin} ${distinct([...starts.keys()].map(textOf))}` };
  }
  const ran = [...tree.counters.values()].map(
    ({ site, lastCalls }) =>
      `${functionKey(site)} ${lastCalls.map((call) => Number(call !== undefined)).join("")}`,
  );
  const replies = tree.calls.flatMap(({ reply }) => (reply?.status ? String(reply.status) : []));
  // With no function of the project to go by, only the route tells.
  const origin = `${status} ${distinct([...ran, ...replies])}`;
  return { origin, cause: ran.length > 0 ? origin : `${origin} ${info.name}` };
}

function isWithin(key: string | number, most: number): boolean {
  sent.counts.set(key, (sent.counts.get(key) ?? 0) + 1);
  return (sent.counts.get(key) as number) <= most;
}

export function wantsRecording({ failure, patterns }: Exchange): boolean {
  if (sent.causes.size >= MOST_REMEMBERED) sent.causes.clear();
  const isNew = failure && !sent.causes.has(failure.cause) && isWithin(failure.origin, MOST_PER_ORIGIN);
  if (isNew) sent.causes.add(failure.cause);
  return (
    patterns.filter((index) => isWithin(index, settings().repeats ?? REPEATS)).length > 0 || isNew === true
  );
}

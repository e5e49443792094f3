import { functionKey } from "../protocol/events.js";
import type { Recording } from "../protocol/recording.js";

/** One recording with the calls of several, such as those of a test and of the processes that it started. */
export function merged(first: Recording, others: Recording[]): Recording {
  return others.reduce((all, next) => {
    const sites = [...all.sites];
    const keys = sites.map((site) => (site.kind ? "" : functionKey(site)));
    // A function that ran in both keeps one site.
    const indexes = next.sites.map((site) => {
      const known = site.kind ? -1 : keys.indexOf(functionKey(site));
      return known < 0 ? sites.push(site) - 1 : known;
    });
    const [calls, errors] = [all.calls.length, all.errors.length];
    // Each process numbers its starts and ends by itself.
    const time = all.calls.reduce(
      (last, { startedAt, endedAt = startedAt }) => Math.max(last, endedAt),
      all.assertions.at(-1)?.[1] ?? 0,
    );
    const moved = (index: number | undefined, by: number): number | undefined =>
      index === undefined ? undefined : index + by;
    return {
      ...all,
      records: [
        ...all.records,
        ...next.records.map((record) => ({ ...record, call: moved(record.call, time) })),
      ],
      sites,
      calls: all.calls.concat(
        next.calls.map((call) => ({
          ...call,
          site: indexes[call.site] as number,
          parent: moved(call.parent, calls),
          error: moved(call.error, errors),
          startedAt: call.startedAt + time,
          endedAt: moved(call.endedAt, time),
        })),
      ),
      errors: all.errors.concat(
        next.errors.map((error) => ({ ...error, cause: moved(error.cause, errors) })),
      ),
      branches: all.branches.concat(
        next.branches.map((own) => ({ ...own, site: indexes[own.site] as number, call: own.call + calls })),
      ),
      // A child's calls cannot be placed among the test's assertions.
      assertions: [],
      gaps: { ...all.gaps, counted: [...all.gaps.counted, ...next.gaps.counted] },
    };
  }, first);
}

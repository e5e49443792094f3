import type { Recording } from "../protocol/events.js";

/** One recording with the calls of several, such as those of a test and of the processes that it started. */
export function merged(first: Recording, others: Recording[]): Recording {
  return others.reduce((all, next) => {
    const [sites, calls] = [all.sites.length, all.calls.length];
    return {
      records: [...all.records, ...next.records],
      sites: [...all.sites, ...next.sites],
      calls: all.calls.concat(
        next.calls.map((call) => ({
          ...call,
          site: call.site + sites,
          parent: call.parent === undefined ? undefined : call.parent + calls,
        })),
      ),
      branches: all.branches.concat(
        next.branches.map((own) => ({ ...own, site: own.site + sites, call: own.call + calls })),
      ),
      footnotes: [...all.footnotes, ...next.footnotes],
      isMixed: all.isMixed || next.isMixed,
    };
  }, first);
}

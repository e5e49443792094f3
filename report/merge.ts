import { functionKey, type Recording } from "../protocol/events.js";

/** One recording with the calls of several, such as those of a test and of the processes that it started. */
export function merged(first: Recording, others: Recording[]): Recording {
  return others.reduce((all, next) => {
    const sites = [...all.sites];
    const keys = sites.map(functionKey);
    // A function that ran in both keeps one site.
    const indexes = next.sites.map((site) => {
      const known = site.isCatch ? -1 : keys.indexOf(functionKey(site));
      return known < 0 ? sites.push(site) - 1 : known;
    });
    const calls = all.calls.length;
    return {
      records: [...all.records, ...next.records],
      sites,
      calls: all.calls.concat(
        next.calls.map((call) => ({
          ...call,
          site: indexes[call.site] as number,
          parent: call.parent === undefined ? undefined : call.parent + calls,
        })),
      ),
      branches: all.branches.concat(
        next.branches.map((own) => ({ ...own, site: indexes[own.site] as number, call: own.call + calls })),
      ),
      footnotes: [...all.footnotes, ...next.footnotes],
      isMixed: all.isMixed || next.isMixed,
    };
  }, first);
}

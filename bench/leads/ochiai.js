// What Ochiai's formula alone would name, from the events of a run. It is the usual way to rank code by coverage.

const keyOf = ({ file, line, column }) => `${file}:${line}:${column}`;

function keysOf({ sites, branches }) {
  const own = sites.filter(({ kind }) => !kind).map((site) => [keyOf(site), site]);
  return new Map([
    ...own,
    ...branches.map(({ site, branch, isTrue }) => [`${keyOf(sites[site])} ${branch} ${isTrue}`, sites[site]]),
  ]);
}

/** The places of the first failing test's functions, the most suspect first. */
export function rankedByOchiai(events, testFile) {
  const failing = events.flatMap(({ failure }) => (failure?.recording ? [keysOf(failure.recording)] : []));
  const passing = events.filter(({ type }) => type === "passed");
  const scored = [...(failing[0] ?? [])].map(([key, site]) => {
    const failed = failing.filter((keys) => keys.has(key)).length;
    const passed = passing.reduce((sum, { keys }) => sum + (keys[key] ?? 0), 0);
    return { site, score: failed / Math.sqrt(failing.length * (failed + passed)) };
  });
  const ranked = scored.filter(({ site }) => site.file !== testFile).sort((a, b) => b.score - a.score);
  return [...new Set(ranked.map(({ site }) => `${site.file}:${site.line}`))];
}

const MOST_NAMES = 5;

function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let line = 1; line <= from.length; line++) {
    const next = [line];
    for (let index = 1; index <= to.length; index++)
      next.push(
        Math.min(
          (row[index] as number) + 1,
          (next[index - 1] as number) + 1,
          (row[index - 1] as number) + Number(from[line - 1] !== to[index - 1]),
        ),
      );
    row = next;
  }
  return row.at(-1) as number;
}

/** The names that are most like one that was mistyped, or that have it as a part. */
export function nearest(wanted: string, names: Iterable<string>, most = MOST_NAMES): string[] {
  const given = wanted.toLowerCase();
  const scoreOf = (name: string): number => {
    const own = name.toLowerCase();
    const isPart = Math.min(own.length, given.length) >= 3 && (own.includes(given) || given.includes(own));
    return Math.min(
      distance(given, own),
      distance(given, own.slice(own.lastIndexOf(".") + 1)) + 0.5,
      isPart ? 2.5 : Infinity,
    );
  };
  return Array.from(new Set(names), (name) => ({ name, score: scoreOf(name) }))
    .sort((a, b) => a.score - b.score || a.name.length - b.name.length)
    .slice(0, most)
    .map(({ name }) => name);
}

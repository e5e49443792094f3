/** The keys that lead to the first line at which two snapshots differ. Each level of a snapshot is indented by two more spaces. */
export function keysInSnapshots(actual: string, expected: string): string[] {
  const [lines, others] = [actual, expected].map((text) => text.trim().split("\n")) as [string[], string[]];
  const keys: string[] = [];
  const counts: number[] = [];
  let [depth, isInString] = [0, false];
  for (const [index, line] of lines.entries()) {
    // The further lines of a string belong to the member that it is.
    const isMember = !isInString;
    if (isMember) depth = line.search(/\S/) / 2;
    isInString = (isInString || /^ *(?:"[^"]*": )?"(?![^"]*": )/.test(line)) && !line.endsWith('",');
    if (isMember && depth >= 1 && Number.isInteger(depth) && !/^ *[\]}]/.test(line)) {
      counts.length = keys.length = depth;
      counts[depth - 1] = (counts[depth - 1] ?? -1) + 1;
      keys[depth - 1] = /^ *"([^"]*)": /.exec(line)?.[1] ?? String(counts[depth - 1]);
    }
    if (line.trim() !== others[index]?.trim())
      return Array.from(keys.slice(0, Math.max(0, depth)), (key) => key ?? "");
  }
  return [];
}

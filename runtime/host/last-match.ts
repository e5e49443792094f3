// Each regular expression that matches sets `RegExp.$1` to `$9`, ours too, and older code still reads them.

const NAMES = ["$1", "$2", "$3", "$4", "$5", "$6", "$7", "$8", "$9"] as const;

let restorer: { shape: string; pattern: RegExp } | undefined;

/** The groups of the program's last match, if any of them holds text. */
function saveGroups(): string[] | undefined {
  return RegExp.$1 || RegExp.lastParen ? NAMES.map((name) => RegExp[name]) : undefined;
}

/** They cannot be assigned, so this makes a match that has the same groups. */
function restoreGroups(groups: string[] | undefined): void {
  if (!groups || NAMES.every((name, index) => RegExp[name] === groups[index])) return;
  const shape = groups
    .slice(0, groups.findLastIndex(Boolean) + 1)
    .map(({ length }) => `([^]{${length}})`)
    .join("");
  if (restorer?.shape !== shape) restorer = { shape, pattern: new RegExp(shape) };
  restorer.pattern.test(groups.join(""));
}

/** Runs code that may match, and leaves the groups as they were. */
export function keepingGroups<T>(work: () => T): T {
  const groups = saveGroups();
  const result = work();
  restoreGroups(groups);
  return result;
}

const WILDCARDS: Record<string, string> = {
  "**/": "(?:.*/)?",
  "**": ".*",
  "*": "[^/]*",
  "?": "[^/]",
  "{": "(?:",
  ",": "|",
  "}": ")",
};

/** A glob matches a file or a folder. One with no slash matches at any depth. */
export function globToRegExp(glob: string): RegExp {
  const pattern = glob
    .replace(/^\.\/|\/$/g, "")
    .replace(/\*\*\/?|[^\w/]/g, (token) => WILDCARDS[token] ?? `\\${token}`);
  return new RegExp(`${glob.includes("/") ? "^" : "(?:^|/)"}${pattern}(?:/|$)`);
}

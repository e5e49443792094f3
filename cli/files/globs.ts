import { existsSync } from "node:fs";
import { isAbsolute, sep } from "node:path";
import { displayName } from "./paths.js";

const WILD = /[*?[{]|[+@!]\(/;

const withSlashes = (name: string): string => (sep === "\\" ? name.replaceAll("\\", "/") : name);
const literal = (text: string): string => text.replace(/[*?[\]{}()+@!|\\]/g, "\\$&");

/** The start of a glob that names something as it stands, such as `app/[id]`, and the rest. */
function split(glob: string): [known: string, rest: string] {
  const parts = glob.split("/");
  let count = parts.length;
  while (count > 0 && !existsSync(parts.slice(0, count).join("/") || "/")) count--;
  return [parts.slice(0, count).join("/"), parts.slice(count).join("/")];
}

/** Routers name folders `(admin)` and `[id]`. So bare parentheses are never a group, and brackets match as a name too. */
function readings(glob: string): string[] {
  const [known, rest] = split(glob);
  const plain = rest.replace(/(?<![*?+@!\\])\(([^()]*)\)/g, "\\($1\\)");
  const named = plain.replace(/(?<!\\)[[\]]/g, "\\$&");
  return [...new Set([plain, named])].map((end) => [literal(known), end].filter(Boolean).join("/"));
}

function matcher(patterns: string[]): (name: string) => boolean {
  return (require("picomatch") as typeof import("picomatch"))(patterns, {
    dot: true,
    nonegate: true,
    windows: false,
    literalBrackets: false,
  });
}

function fromHere(given: string): string {
  const glob = withSlashes(given);
  return (isAbsolute(glob) ? displayName(glob) : glob).replace(/^\.\/|(?<!\/)\/+$/g, "");
}

/** For a path that is a glob which the shell did not expand: the folder to search, and the test for its files. */
export function asGlob(given: string): { folder: string; matches(path: string): boolean } | undefined {
  if (!WILD.test(given) || existsSync(given)) return undefined;
  const glob = fromHere(given);
  const matches = matcher(readings(glob).flatMap((pattern) => [pattern, `${pattern}/**`]));
  return { folder: split(glob)[0] || ".", matches: (path) => matches(displayName(path)) };
}

/** A test for `--ignore`. A glob matches a file or a folder above it; one with no slash matches at any depth. */
export function ignoredBy(globs: string[]): (path: string) => boolean {
  if (globs.length === 0) return () => false;
  const matches = matcher(
    globs.flatMap((given) => {
      const start = /\/[^/]/.test(withSlashes(given)) ? "" : "**/";
      return readings(fromHere(given)).flatMap((pattern) => [start + pattern, `${start}${pattern}/**`]);
    }),
  );
  return (path) => {
    const name = displayName(path);
    return matches(name) || (name.startsWith("../") && matches(name.replace(/^(?:\.\.\/)+/, "")));
  };
}

import { readFileSync } from "node:fs";
import { fileMayMention } from "./mentions.js";
import { walkFolder } from "./walk-folder.js";

export const SOURCE_EXTENSIONS = "js cjs mjs jsx ts cts mts tsx vue svelte astro".split(" ");
export const SOURCE_FILE = new RegExp(`\\.(?:${SOURCE_EXTENSIONS.join("|")})$`, "i");
const SET_UP = /["'](?:npm:)?dbg-scan(?:@[^"'/]+)?\/(?:global|register)["']/;
/** An editor, or a development server, asks again long after the files have changed. */
const FRESH_FOR = 5000;

const searches = new Map<string, { at: number; files: Map<string, string> }>();

/** The text of each of a project's files that mentions one of our names. */
export function filesMentioning(root: string): Map<string, string> {
  const known = searches.get(root);
  if (known && Date.now() - known.at < FRESH_FOR) return known.files;
  const files = new Map<string, string>();
  const onFile = (path: string): void => {
    if (SOURCE_FILE.test(path) && fileMayMention(path)) files.set(path, readFileSync(path, "utf8"));
  };
  walkFolder(root, { gitignore: true, skips: () => false, onFile, onError: () => {} });
  searches.set(root, { at: Date.now(), files });
  return files;
}

/** What a build needs to know of the other files. It takes one file at a time, so it leaves their own globals to `globals: false`. */
export function projectAt(root: string): { isSetUp(): boolean; defines(name: string): boolean } {
  return {
    isSetUp: () => [...filesMentioning(root).values()].some((text) => SET_UP.test(text)),
    defines: () => false,
  };
}

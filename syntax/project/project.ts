import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import type { FindOptions } from "../find/find-uses.js";
import { findInUnit } from "../find/markup-uses.js";
import { decodingsOf } from "../read/encoding.js";
import { readUnits } from "../read/units.js";
import { fileMayMention } from "./mentions.js";
import { repositoryAround } from "./repository.js";
import { PAGE_FILE, SOURCE_FILE } from "./source-files.js";
import { walkFolder } from "./walk-folder.js";

// What a project's other files say of a `dbg` that has no import. The CLI, the plugins and `register` all ask here.

const SET_UP = /["'](?:npm:)?dbg-scan(?:@[^"'/]+)?\/(?:global|register)["']/;
/** A file that only calls `dbg` has none of these, and is not parsed. */
const MAY_DEFINE = /dbg(?![\w(.-])|function[\s*]{1,9}\w{0,7}dbg|\.assign\(/;
/** For a file that cannot be parsed, such as a template. */
const PLAIN_DEFINITION =
  /(?:^[ \t]{0,40}function |<script>\s{0,99}function |\b(?:window|globalThis|global|self)\.)((?:pretty_|format_)?dbg)(?:(?<=function \w{3,10})| ?=(?!=))/gm;
/** A bundle that holds our runtime has this text, and its `dbg` is ours. */
const RUNTIME_MARK = "dbg-scan/failed";
const LARGEST_PARSED = 1_000_000;
/** An editor, or a development server, asks again long after the files have changed. */
const FRESH_FOR = 5000;

interface Search {
  at: number;
  files: Map<string, string>;
  ownGlobals?: Map<string, string>;
}

const searches = new Map<string, Search>();

/** These folders hold much that is no part of the project, even where they are a repository or have a package.json. */
const isTooWide = (folder: string): boolean => folder === homedir() || dirname(folder) === folder;

/** The top folder of a file's project: its repository, or else its outermost package, or else `root`. */
export function projectAround(file: string, root: string): string {
  const folder = dirname(resolve(file));
  const repository = repositoryAround(folder);
  if (repository && !isTooWide(repository)) return repository;
  let top: string | undefined;
  for (let current = folder; !isTooWide(current); current = dirname(current))
    if (existsSync(join(current, "package.json"))) top = current;
  return top ?? (folder.startsWith(root + sep) && !isTooWide(root) ? root : folder);
}

function searchOf(root: string): Search {
  const known = searches.get(root);
  if (known && Date.now() - known.at < FRESH_FOR) return known;
  const files = new Map<string, string>();
  const onFile = (path: string): void => {
    try {
      if (!(SOURCE_FILE.test(path) || PAGE_FILE.test(path)) || !fileMayMention(path)) return;
      const [decoded] = decodingsOf(readFileSync(path));
      files.set(path, decoded?.text ?? "");
    } catch {
      // A file that cannot be read does not run either.
    }
  };
  const isShallow = isTooWide(root);
  walkFolder(root, { gitignore: true, skips: () => isShallow, onFile, onError: () => {} });
  const search = { at: Date.now(), files };
  searches.set(root, search);
  return search;
}

/** The text of each of a project's files and pages that mentions one of our names. */
export const filesMentioning = (root: string): Map<string, string> => searchOf(root).files;

function globalsDefinedIn(text: string, file: string): string[] {
  if (!MAY_DEFINE.test(text) || text.includes(RUNTIME_MARK)) return [];
  try {
    if (text.length <= LARGEST_PARSED)
      return readUnits(text, PAGE_FILE.test(file) ? "page.html" : file).flatMap((unit) => [
        ...findInUnit(unit, { globals: false })[0].defines,
      ]);
  } catch {
    // Its text is searched instead.
  }
  return Array.from(text.matchAll(PLAIN_DEFINITION), ([, name = ""]) => name);
}

/** Each of our global names that a project gives to something else, with a file that does so. */
export function ownGlobalsIn(root: string): Map<string, string> {
  const search = searchOf(root);
  return (search.ownGlobals ??= new Map(
    [...search.files].flatMap(([file, text]) => globalsDefinedIn(text, file).map((name) => [name, file])),
  ));
}

export const ownGlobalText = (name: string, file: string): string =>
  `${file} sets up a global ${name} of its own, so only an imported ${name} is taken for ours`;

const announced = new Set<string>();

/** The answers for one file. The project is searched only if they are needed. `onOwnGlobal` hears of each such global once. */
export function projectOf(
  file: string,
  root: string,
  onOwnGlobal?: (name: string, definer: string) => void,
): NonNullable<FindOptions["project"]> {
  return {
    isSetUp: () => [...filesMentioning(projectAround(file, root)).values()].some((text) => SET_UP.test(text)),
    defines(name) {
      const definer = ownGlobalsIn(projectAround(file, root)).get(name);
      if (definer && onOwnGlobal && !announced.has(name + definer)) {
        announced.add(name + definer);
        onOwnGlobal(name, definer);
      }
      return definer !== undefined;
    },
  };
}

import { existsSync, realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { codeOf } from "../report/errors.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { repositoryAround } from "../../syntax/project/repository.js";
import { listFiles } from "../git/list-files.js";
import { asGlob, ignoredBy } from "./globs.js";
import { isNodeScript, resolveNamed } from "./paths.js";
import { fileMayMention } from "../../syntax/project/mentions.js";
import { walkFolder, type Walk } from "../../syntax/project/walk-folder.js";

export interface Search {
  paths: string[];
  ignore: string[];
  gitignore: boolean;
  /** What else to look for, beside our names. */
  words: string[];
  /** Called once for each file that mentions one of our names, in no fixed order. */
  onFound(path: string): void;
  onError(path: string, error: unknown): void;
  onProgress?(count: number): void;
  /** Called with the top of each repository that the search enters, perhaps more than once. */
  onRepository?(top: string): void;
}

/** Git still lists a file that was deleted, or that is now a link, a folder or a pipe. */
const NOT_A_FILE = new Set(["ENOENT", "ENOTDIR", "ELOOP", "EISDIR", "EAGAIN", "ENXIO"]);

/** Only the paths that are found are ever kept in memory. */
export async function findFiles(search: Search): Promise<void> {
  const found = new Set<string>();
  const skips = ignoredBy(search.ignore);
  let count = 0;
  let matched = 0;
  let glob: ReturnType<typeof asGlob>;

  const check = (path: string): void => {
    try {
      // A tracked folder may since have been replaced by a link.
      if (!fileMayMention(path, search.words) || found.has(path) || realpathSync(path) !== path) return;
      found.add(path);
      search.onFound(path);
    } catch (error) {
      if (path.includes("\uFFFD")) search.onError(path, new Error("its name is not valid UTF-8"));
      else if (!NOT_A_FILE.has(codeOf(error) ?? "")) search.onError(path, error);
    }
  };
  const consider = (path: string): void => {
    if (glob && !glob.matches(path)) return;
    matched++;
    if (skips(path)) return;
    search.onProgress?.(++count);
    check(path);
  };
  const walk: Walk = { ...search, skips, onFile: (path) => SOURCE_FILE.test(path) && consider(path) };

  const words = ["dbg", ...search.words];
  const searchFolder = async (folder: string): Promise<void> => {
    const top = repositoryAround(folder);
    if (top) search.onRepository?.(top);
    if (!top || !search.gitignore) return walkFolder(folder, walk);
    const prefix = folder.endsWith(sep) ? folder : folder + sep;
    const nested: string[] = [];
    const onPath = (name: string): void => {
      if (isInNodeModules(name)) return;
      if (SOURCE_FILE.test(name)) consider(prefix + (sep === "/" ? name : name.replaceAll("/", sep)));
      else if (name.endsWith("/") && name !== "./") nested.push(join(folder, name.slice(0, -1)));
    };
    const isListed = await listFiles(folder, {
      // A glob must see every name, to tell whether it matches any.
      words: glob ? undefined : words,
      onPath,
      onProblem: (name, cause) => search.onError(join(top, name), new Error(cause)),
    });
    // Git lists nothing in an ignored folder, but this one was asked for.
    if (!isListed) walkFolder(folder, walk);
    for (const path of nested) {
      if (!skips(path) && existsSync(join(path, ".git")) && realpathSync(path) === path)
        await searchFolder(path);
    }
  };

  for (const name of search.paths) {
    try {
      glob = asGlob(name);
      matched = 0;
      const { path, isFolder } = resolveNamed(glob?.folder ?? name);
      if (isFolder) await searchFolder(path);
      else if (SOURCE_FILE.test(path) || isNodeScript(path)) consider(path);
      if (glob && matched === 0) throw new Error("no source file matches it");
    } catch (error) {
      search.onError(name, error);
    }
  }
}

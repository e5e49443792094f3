import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { currentWorkTree } from "../git/git.js";

/** A path as it is shown: from the working directory, with `/`. */
export function displayName(path: string, from = process.cwd()): string {
  return relative(from, path).replaceAll(sep, "/") || ".";
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The tree that links may lead to: the repository, or else the working directory. */
export function projectRoot(): string {
  return currentWorkTree() ?? process.cwd();
}

/** Where a path that the user named really is. Throws if it is missing, or is a link out of the tree. */
export function resolveNamed(name: string): { path: string; isFolder: boolean } {
  const given = resolve(name);
  const path = realpathSync(given);
  const root = projectRoot();
  const status = statSync(path);
  // A path that was outside to begin with may sit below a link, as /tmp does on macOS.
  const home = isInside(root, given) ? root : realpathSync(dirname(given));
  if (!isInside(home, path) && !isInside(root, path))
    throw new Error("it is a link that leads out of the tree, and was not followed");
  if (!status.isFile() && !status.isDirectory()) throw new Error("it is neither a file nor a folder");
  return { path, isFolder: status.isDirectory() };
}

/** A file with no extension that starts `#!/usr/bin/env node`. */
export function isNodeScript(path: string): boolean {
  if (basename(path).includes(".")) return false;
  const descriptor = openSync(path, "r");
  const start = Buffer.alloc(100);
  readSync(descriptor, start);
  closeSync(descriptor);
  return /^#!.*\b(?:node|bun|deno)\b/.test(start.toString("latin1"));
}

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { Ignore } from "ignore";
import { repositoryAround } from "./repository.js";

const SKIPPED = ["node_modules", ".git", ".hg", ".svn"];

interface Rules {
  folder: string;
  ignore: Ignore;
}

export interface Walk {
  gitignore: boolean;
  /** Whether to pass over a file or a folder. */
  skips(path: string): boolean;
  onFile(path: string): void;
  onError(path: string, error: unknown): void;
}

const noRules = (): Ignore => (require("ignore") as typeof import("ignore"))({ ignorecase: false });

function rulesIn(folder: string): Rules[] {
  try {
    const text = readFileSync(join(folder, ".gitignore"), "utf8");
    return [{ folder, ignore: noRules().add(text) }];
  } catch {
    return [];
  }
}

function nameIn(folder: string, path: string): string {
  return path.slice(folder.length).replaceAll(sep, "/").replace(/^\//, "");
}

/** Where a nearer file has let a folder back in, those further up must not go on ignoring all that is in it. */
function readmitting(path: string, rules: Rules[]): Rules[] {
  return rules.map(({ folder, ignore }) => {
    const name = `${nameIn(folder, path)}/`;
    if (!ignore.ignores(name)) return { folder, ignore };
    return {
      folder,
      ignore: noRules()
        .add(ignore)
        .add(`!/${name.replace(/[\\*?[\] ]/g, "\\$&")}`),
    };
  });
}

/** The nearest `.gitignore` with an opinion wins. */
function isIgnored(path: string, isFolder: boolean, rules: Rules[]): boolean {
  for (const { folder, ignore } of rules) {
    const name = nameIn(folder, path);
    const { ignored, unignored } = ignore.test(isFolder ? `${name}/` : name);
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** The rules of the folders above `folder`, up to its repository if it is in one. */
function rulesAbove(folder: string): Rules[] {
  const top = repositoryAround(folder);
  const rules: Rules[] = [];
  for (let current = folder; current !== top && dirname(current) !== current;)
    rules.push(...rulesIn((current = dirname(current))));
  // A folder that was asked for by name is read even if it is ignored.
  return isIgnored(folder, true, rules) ? [] : rules;
}

/** Visits the files below a folder with no help from git. Links are not followed. */
export function walkFolder(
  folder: string,
  walk: Walk,
  above = walk.gitignore ? rulesAbove(folder) : [],
): void {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    const hasRules = walk.gitignore && entries.some(({ name }) => name === ".gitignore");
    const rules = hasRules ? [...rulesIn(folder), ...above] : above;
    const prefix = folder.endsWith(sep) ? folder : folder + sep;
    for (const entry of entries) {
      const path = prefix + entry.name;
      if (entry.isFile()) {
        if (!isIgnored(path, false, rules)) walk.onFile(path);
      } else if (entry.isDirectory() && !SKIPPED.includes(entry.name)) {
        if (!isIgnored(path, true, rules) && !walk.skips(path))
          walkFolder(path, walk, rules.length > 1 ? readmitting(path, rules) : rules);
      }
    }
  } catch (error) {
    walk.onError(folder, error);
  }
}

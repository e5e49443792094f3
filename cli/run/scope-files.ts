import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { holds, type FileSet } from "../../syntax/probes/places.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { walkFolder } from "../../syntax/project/walk-folder.js";
import { findFiles } from "../files/find-files.js";

const foldersIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).filter((name) => name !== ".bin") : [];

/** Every copy of a package below a `node_modules`: nested in other packages, or in pnpm's store. */
function copiesIn(modules: string, name: string, depth = 0): string[] {
  const inStore = foldersIn(join(modules, ".pnpm")).map((entry) =>
    join(modules, ".pnpm", entry, "node_modules", name),
  );
  const packages = foldersIn(modules).flatMap((entry) =>
    entry.startsWith("@") ? foldersIn(join(modules, entry)).map((inner) => join(entry, inner)) : [entry],
  );
  const nested =
    depth < 3
      ? packages.flatMap((entry) => copiesIn(join(modules, entry, "node_modules"), name, depth + 1))
      : [];
  return [join(modules, name), ...inStore, ...nested]
    .filter((folder) => existsSync(folder))
    .map((folder) => realpathSync(folder));
}

export function packageFolders({ name, folder, project }: FileSet & { kind: "package" }): string[] {
  return folder
    ? [folder]
    : [...new Set([project, process.cwd()].flatMap((top) => copiesIn(join(top, "node_modules"), name)))];
}

export function isInPlugAndPlay(scope: FileSet & { kind: "package" }, folder = process.cwd()): boolean {
  const list = [".pnp.data.json", ".pnp.cjs"].map((name) => join(folder, name)).find(existsSync);
  if (list) return !scope.folder && readFileSync(list, "utf8").includes(`["${scope.name}",`);
  return dirname(folder) !== folder && isInPlugAndPlay(scope, dirname(folder));
}

/** The source files of a scope, in order. In the project, those that lack `word` may be left out, as may ignored ones. */
export async function filesIn(scope: FileSet, word: string, gitignore = true): Promise<string[]> {
  if (scope.kind === "file") return existsSync(scope.path) ? [scope.path] : [];
  const files: string[] = [];
  const onFile = (path: string): void =>
    void (SOURCE_FILE.test(path) && !/\.d\.[cm]?ts$/.test(path) && holds(scope, path) && files.push(path));
  if (scope.kind === "project")
    await findFiles({
      paths: [scope.folder],
      ignore: [],
      gitignore,
      words: [word],
      onFound: onFile,
      onError() {},
    });
  else
    for (const folder of scope.kind === "package" ? packageFolders(scope) : [scope.folder])
      walkFolder(folder, { gitignore: false, skips: () => false, onFile, onError() {} });
  return [...new Set(files)].sort();
}

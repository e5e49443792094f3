import { realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { globToRegExp } from "../project/glob.js";
import { isInNodeModules } from "../project/node-modules.js";
import { repositoryAround } from "../project/repository.js";
import { parsePlace, PlaceError, type PlaceKind, type WrittenPlace } from "./grammar.js";

/** The files that a place may be in. */
export type FileSet =
  | { kind: "project"; folder: string }
  | { kind: "file"; path: string }
  | { kind: "glob"; folder: string; pattern: RegExp }
  | { kind: "package"; name: string; subpath: string; folder: string | undefined; project: string };

/** Where to put probes: a function, a line, or all the functions of some files. */
export interface Place extends Omit<WrittenPlace, "where"> {
  /** Its number among all of a run's places, traces first. */
  index: number;
  kind: PlaceKind;
  text: string;
  scope: FileSet;
  /** The folder that its paths, and the printed ones, are relative to. */
  root: string;
  /** Whether it is not known to match anything, since its files could not be read before the run. */
  isUnchecked?: boolean;
  /** Whether it is the call tree of the whole project, which `--failed`, `--request` and `--watch` add. */
  isImplied?: true;
  /** For a call tree, as on the probe of a `Site`. */
  isUnlisted?: true;
  isWatching?: true;
}

/** How many records a place prints, unless `repeats` is set. */
export const REPEATS = 50;

const PACKAGE = /^(?:@[\w.-]+\/)?[\w-][\w.-]*/;
const FUNCTION_NAME = /^[^\s/\\*]+$/;

export const withSlashes = (path: string): string => (sep === "/" ? path : path.replaceAll(sep, "/"));
const isBelow = (folder: string, path: string): boolean =>
  withSlashes(path).startsWith(withSlashes(join(folder, sep)));

function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

function pathOf(where: string, root: string): string {
  if (where.startsWith("file:")) return fileURLToPath(where);
  const served = /^[\w-]{2,20}:\/\/[^/]*\/(?:\([\w-]{1,40}\)\/)?([^?]*)/.exec(where)?.[1];
  return resolve(
    root,
    served === undefined ? where : decodeURIComponent(served).replace(/^@fs(?:\/(?=\w:))?/, ""),
  );
}

function packageScope(where: string, root: string, project: string): FileSet | undefined {
  const name = PACKAGE.exec(where)?.[0];
  if (!name || !/^(?:\/|$)/.test(where.slice(name.length))) return undefined;
  let folder: string | undefined;
  for (let above = root, last = ""; !folder && above !== last; last = above, above = dirname(above))
    folder = realPath(join(above, "node_modules", name));
  return { kind: "package", name, subpath: where.slice(name.length + 1), folder, project };
}

/** With no `node_modules` to look in, a first folder that the project lacks is taken for a package. */
const isPlugAndPlay = (project: string, root: string, name: string): boolean =>
  !realPath(join(root, name)) && [project, root].some((folder) => realPath(join(folder, ".pnp.cjs")));

function globScope(path: string): FileSet {
  const parts = withSlashes(path).split("/");
  let known = parts.length;
  while (known > 1 && !realPath(parts.slice(0, known).join("/"))) known--;
  const folder = realPath(parts.slice(0, known).join("/") || "/") as string;
  // As in a shell, a glob starts in its folder.
  return { kind: "glob", folder, pattern: globToRegExp(`./${parts.slice(known).join("/") || "**"}`) };
}

export function resolvePlace(kind: PlaceKind, text: string, index: number, root: string): Place {
  const { where, ...written } = parsePlace(kind, text);
  const project = repositoryAround(root) ?? root;
  const path = pathOf(where, root);
  const real = realPath(path);
  const isBare = written.name === undefined && written.line === undefined;
  const isFile = real !== undefined && statSync(real).isFile();
  let { name } = written;
  let scope: FileSet | undefined;
  if (isFile) scope = { kind: "file", path: real };
  else if (isBare && FUNCTION_NAME.test(where) && !/\.[cm]?[jt]sx?$/.test(where))
    [scope, name] = [{ kind: "project", folder: project }, where];
  else {
    // pnpm keeps the dependencies of a dependency out of the top folder.
    const inPackage = withSlashes(where).split(/(?:^|\/)node_modules\//);
    const asPackage = packageScope(inPackage.at(-1) as string, root, project);
    const isPackage =
      asPackage?.kind === "package" &&
      (inPackage.length > 1 ||
        asPackage.folder ||
        (!real && (asPackage.subpath ? isPlugAndPlay(project, root, asPackage.name) : !where.includes("."))));
    if (isPackage && !/[*?{]/.test(where)) scope = asPackage;
    else scope = real || /[*?{]/.test(where) ? globScope(path) : { kind: "file", path };
  }
  name = name === "*" ? undefined : name?.replace(/\.prototype\.|(?<=\w)#/, ".");
  if (written.line !== undefined && scope.kind === "glob") throw new PlaceError("a line needs one file");
  if (
    kind === "watch" &&
    !name &&
    written.line === undefined &&
    scope.kind !== "file" &&
    !(scope.kind === "package" && scope.subpath)
  )
    throw new PlaceError("--watch needs a file, a function or a line");
  if (kind === "print" && !name && written.line === undefined)
    throw new PlaceError("--print needs a function or a line");
  return { ...written, name, index, kind, text, scope, root };
}

/** Whether it is what the manual calls a wide place: a trace of whole files, which shows calls and no steps. */
export const isCallTree = ({ kind, name, line }: Place): boolean =>
  kind === "trace" && name === undefined && line === undefined;

/** A file's path inside the package of a scope, if it is in the project's own install of that. */
function pathInPackage(
  { name, folder, project }: FileSet & { kind: "package" },
  file: string,
): string | undefined {
  if (folder && isBelow(folder, file)) return withSlashes(relative(folder, file));
  const parts = withSlashes(file).split("/node_modules/");
  const inner = parts.length > 1 ? (parts.at(-1) as string) : "";
  // npm has its own copies of many packages. Yarn's archives may be in a cache that projects share.
  const isProjects =
    isBelow(project, file) || isBelow(parts[0] as string, project) || /\.zip$/.test(parts[0] as string);
  return isProjects && inner.startsWith(`${name}/`) ? inner.slice(name.length + 1) : undefined;
}

export function holds(scope: FileSet, file: string): boolean {
  if (scope.kind === "file") return withSlashes(file) === withSlashes(scope.path);
  if (!isAbsolute(file)) return false;
  const inner =
    scope.kind === "package"
      ? pathInPackage(scope, file)
      : isBelow(scope.folder, file)
        ? withSlashes(relative(scope.folder, file))
        : undefined;
  if (inner === undefined || isInNodeModules(inner) || inner.startsWith(".yarn/")) return false;
  if (scope.kind === "package") return !scope.subpath || `${inner}/`.startsWith(`${scope.subpath}/`);
  return scope.kind === "project" || scope.pattern.test(inner);
}

export function isInDependency(scope: FileSet): boolean {
  return (
    scope.kind === "package" || isInNodeModules(scope.kind === "file" ? scope.path : join(scope.folder, sep))
  );
}

/** All but hidden folders and the configuration of tools. */
const OWN_FILES = /^(?!(?:.{0,4000}\/)?\.|.{0,4000}\.config\.[cm]?[jt]s$)/;

/** The call tree of the whole project. */
export function impliedPlace(index: number, root: string): Place {
  const scope: FileSet = { kind: "glob", folder: repositoryAround(root) ?? root, pattern: OWN_FILES };
  return { index, kind: "trace", text: "", scope, root, isImplied: true };
}

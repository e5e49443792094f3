import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

// Bundlers name a source from a folder that the map does not give, so the file is looked for.

const SCHEME = /^[\w-]{2,30}:\/\/[^/]*\//;

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const isFile = (path: string): boolean =>
  attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile()) === true;

/** Some tools encode a name as a URL, and some do not. */
const spellings = (name: string): string[] => [
  ...new Set([attempt(() => decodeURIComponent(name)) ?? name, name]),
];

function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [] : [folder, ...foldersAbove(dirname(folder))];
}

function foldersIn(folder: string): string[] {
  return (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []).flatMap((entry) =>
    entry.isDirectory() && !/^(?:\.|node_modules$)/.test(entry.name) ? join(folder, entry.name) : [],
  );
}

/** A bundler's own code is in no file of the project. */
const BUNDLER_RUNTIME = /^turbopack:\/\/\/\[turbopack\]\/|^webpack:\/\/[^/]{0,200}\/webpack\//;

/** The path in `webpack://@acme/shop/./src/a.js?1f` or `turbopack:///[project]/src/a.js`. */
function pathInAddress(address: string): string {
  const path = address.replace(SCHEME, "").replace(/\?.*/, "");
  return /^[^/]*:\/\/@|^[^/]*:\/\/\/[[(]/.test(address) ? path.slice(path.indexOf("/") + 1) : path;
}

/** Gives the path of each source of one map, which is in `folder` and describes `file`. */
export function sourceFinder(
  file: string,
  folder: string,
  sourceRoot: string,
): (name: string, content?: string | null) => string {
  const above = foldersAbove(resolve(folder));
  let beside: string[] | undefined;
  return (name, content) => {
    const full = sourceRoot && !/^(?:\w+:|\/)/.test(name) ? `${sourceRoot.replace(/\/$/, "")}/${name}` : name;
    if (full.startsWith("file:")) return attempt(() => fileURLToPath(full)) ?? "";
    if (BUNDLER_RUNTIME.test(full)) return full;
    const isAddress = SCHEME.test(full);
    const paths = spellings(isAddress ? pathInAddress(full) : full);
    const direct = paths.map((path) => resolve(isAddress ? "." : folder, path));
    const plain = isAddress ? undefined : direct.find(isFile);
    if (plain) return plain;
    // With a `sourceRoot` of "/", TypeScript names its sources from its `rootDir`, which is beside the output.
    const bases = isAbsolute(full)
      ? [...above, ...(beside ??= above.slice(1, 4).flatMap(foldersIn))]
      : [...above, resolve(".")];
    const found = bases
      .flatMap((base) => paths.map((path) => (isAddress ? resolve(base, path) : join(base, path))))
      .filter((path) => path !== file && isFile(path));
    const same = found.find((path) => attempt(() => readFileSync(path, "utf8")) === content);
    // A relative name that leads nowhere is most often a source that was not shipped, and not its namesake elsewhere.
    const likely = isAddress || isAbsolute(full) ? found[0] : undefined;
    return (
      same ?? likely ?? (isAddress && !/^(?:webpack|turbopack)/.test(full) ? full : (direct[0] as string))
    );
  };
}

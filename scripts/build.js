import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");
const readJson = (name) => JSON.parse(readFileSync(join(root, name), "utf8"));
const manifest = readJson("package.json");
const write = (name, text) => writeFileSync(join(dist, name), `${text}\n`);

const resolver = (filter, resolve) => ({
  name: String(filter),
  setup: (host) => host.onResolve({ filter }, resolve),
});

/** Leaves an import to another file of dist/, so that its code is shipped and loaded once. */
const shared = (filter, path) => resolver(filter, () => ({ path, external: true }));

/** The browser build takes these in the place of two files, so that none of Node's code is in it. */
const IN_BROWSERS = new Map(
  Object.entries({
    "host/index.js": "host/browser.ts",
    "entries/for-tools.js": "entries/for-tools.browser.ts",
  }).map((names) => names.map((name) => join(root, "runtime", name))),
);
const browserFiles = resolver(/^\./, ({ resolveDir, path }) => {
  const own = IN_BROWSERS.get(join(resolveDir, path));
  return own && { path: own };
});

/** supports-color imports `node:tty`, which would load at start-up although colour is only asked for later. */
const lazyBuiltIns = {
  name: "lazy-built-ins",
  setup(host) {
    host.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: "built-in" }));
    host.onLoad({ filter: /./, namespace: "built-in" }, ({ path }) => ({
      contents: `export default process.getBuiltinModule("${path}");`,
    }));
  },
};

const bundled = new Set();

async function bundle(entry, name, options = {}) {
  const isModule = name.endsWith(".mjs");
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile: join(dist, name),
    bundle: true,
    platform: "node",
    target: "node20.19",
    format: isModule ? "esm" : "cjs",
    external: Object.keys(manifest.dependencies),
    define: isModule ? {} : { "import.meta.url": "__filename" },
    legalComments: "none",
    metafile: true,
    logLevel: "warning",
    // V8 makes an object with declared fields more slowly, and a trace makes several for each statement.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    ...options,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) bundled.add(folder);
  }
}

/** Compiling a bundle is most of what loading it costs. Names stay and lines are short, since a crash shows both. */
const SMALL = { minifyWhitespace: true, minifySyntax: true, lineLimit: 120 };

const flavours = {
  cjs: { plugins: [lazyBuiltIns], ...SMALL },
  mjs: { plugins: [lazyBuiltIns], ...SMALL },
  // "neutral", because for a browser esbuild would fill in NODE_ENV now.
  "browser.mjs": {
    plugins: [browserFiles],
    platform: "neutral",
    target: ["es2022", "chrome97", "firefox104", "safari16.4"],
    ...SMALL,
    mainFields: ["module", "main"],
  },
};
// For React Native, whose test runner cannot load a module.
flavours["browser.cjs"] = flavours["browser.mjs"];

function buildRuntime() {
  return Object.entries(flavours).flatMap(([extension, options]) => [
    bundle("runtime/entries/index.ts", `index.${extension}`, options),
    ...["format", "global"].map((name) =>
      bundle(`runtime/entries/${name}.ts`, `${name}.${extension}`, {
        ...options,
        plugins: [shared(/^\.\/index\.js$/, `./index.${extension}`)],
      }),
    ),
  ]);
}

/** esbuild checks syntax against a target, but not methods. These are newer than the oldest engines that the manual names. */
const TOO_NEW =
  /\.(?:toSorted|toReversed|toSpliced|isWellFormed|toWellFormed|isSubsetOf|symmetricDifference)\(|\b(?:(?:Object|Map)\.groupBy|Array\.fromAsync|Promise\.(?:withResolvers|try)|structuredClone|URL\.canParse|RegExp\.escape)\(/;

function checkBrowserBundle() {
  const code = ["index.browser.mjs", "recorder.mjs"].map((name) => readFileSync(join(dist, name), "utf8"));
  const [found] = TOO_NEW.exec(code.join("")) ?? [];
  if (found) throw new Error(`the browser bundle calls ${found}), which an older engine lacks`);
}

/** A script that can be loaded in any format, or put into another without moving its lines. */
const ONE_LINE = {
  ...flavours["browser.mjs"],
  format: "iife",
  minify: true,
  lineLimit: 0,
  supported: { "template-literal": false },
  define: { "process.env.NODE_ENV": '""' },
};

const CORE = readFileSync(join(root, "runtime/entries/core.ts"), "utf8");
const CORE_FILES = [...CORE.matchAll(/from "(.+)";/g)].map(([, path]) => join(root, "runtime/entries", path));
const CORE_NAMES = [...CORE.matchAll(/\{([^}]+)\}/g)].flatMap(([, names]) => names.match(/[\w$]+/g));

/** The recorder takes the files that core.ts lists from the runtime that is loaded, so that both have the same settings, shapes and output. */
const coreOfRuntime = {
  name: "core",
  setup(host) {
    host.onResolve({ filter: /^\./ }, ({ resolveDir, path }) => {
      const file = join(resolveDir, path);
      if (CORE_FILES.includes(file)) return { path: "core", namespace: "core" };
      if (/runtime[\\/](?:host|inspect|output|secrets)[\\/]/.test(file))
        throw new Error(`the recorder imports ${path}, which runtime/entries/core.ts does not list`);
    });
    host.onLoad({ filter: /./, namespace: "core" }, () => ({
      contents: `import { dbg } from "dbg-scan"; export const { ${CORE_NAMES} } = dbg.$core;`,
    }));
  },
};

/** Files that the rewrite names when it gives a file the runtime. */
function buildLinks() {
  write("runtime.mjs", 'export * from "dbg-scan";');
  write("runtime.cjs", 'module.exports = require("dbg-scan");');
  for (const extension of ["cts", "mts"])
    write(`runtime.d.${extension}`, 'export * from "./types/runtime/entries/index.js";');
  return [
    bundle("runtime/entries/vue-template.ts", "markup.mjs", {
      plugins: [shared(/^\.\/index\.js$/, "dbg-scan")],
    }),
    bundle("runtime/entries/classic.ts", "classic.js", ONE_LINE),
    ...["recorder.mjs", "recorder.cjs"].map((name) =>
      bundle("runtime/entries/recorder.ts", name, {
        ...flavours["browser.mjs"],
        plugins: [shared(/^\.\/index\.js$|^dbg-scan$/, "dbg-scan"), coreOfRuntime],
      }),
    ),
  ];
}

/** For the tools that only read and rewrite source, so that an install stays under 10 MB. */
const SMALLEST = { minifyIdentifiers: true };

const tool = (entry, name, options) => bundle(entry, name, { ...SMALL, ...options });

function buildTools() {
  const maps = [shared(/\/library\.js$/, "./map-library.cjs"), shared(/\/edit-map\.js$/, "./edit-map.cjs")];
  const report = shared(/report\/index\.js$/, "./report.cjs");
  const plugins = [
    ...maps,
    shared(/outputs\/transform\.js$/, "./transform.cjs"),
    shared(/\/code-cache\.js$/, "./code-cache.cjs"),
    shared(/\/unstripped\.js$/, "./unstripped.cjs"),
  ];
  return [
    tool("syntax/maps/edit-map.ts", "edit-map.cjs", { minify: true }),
    tool("syntax/maps/library.ts", "map-library.cjs", { minify: true }),
    tool("syntax/outputs/locator-entry.ts", "locate.cjs", { plugins: maps }),
    tool("syntax/outputs/transform.ts", "transform.cjs", { plugins: maps, ...SMALLEST }),
    tool("babel-plugin/plugin.ts", "babel-plugin.cjs", { plugins: maps, ...SMALLEST }),
    tool("cli/analysis/analyze-child.ts", "analyze-child.cjs", SMALLEST),
    tool("integrations/eslint/plugin.ts", "eslint-plugin.cjs", SMALLEST),
    // These two hold a runtime of their own, so that the plain one need not have the code for tests.
    tool("integrations/runners/index.ts", "runners.cjs", {
      plugins: [report],
      inject: ["protocol/early-globals.ts"],
    }),
    tool("report/index.ts", "report.cjs"),
    tool("integrations/hangs/watchdog-thread.ts", "watchdog.cjs"),
    tool("integrations/cache/code-cache.ts", "code-cache.cjs"),
    tool("cli/bin.ts", "cli.cjs", { banner: { js: "#!/usr/bin/env node" } }),
    tool("cli/main.ts", "cli-main.cjs", {
      ...SMALLEST,
      plugins: [...maps, report, shared(/^yargs$/, "./yargs.cjs")],
    }),
    tool("yargs", "yargs.cjs", {
      minify: true,
      banner: { js: 'const fileUrl = require("node:url").pathToFileURL(__filename).href;' },
      define: { "import.meta.url": "fileUrl" },
    }),
    ...["node/register", "node/register-thread", "command/preload", "command/preload-thread"].map((name) =>
      tool(`integrations/${name}.ts`, `${basename(name)}.cjs`, { plugins }),
    ),
    tool("integrations/plugins/unstripped.ts", "unstripped.cjs", { plugins }),
    tool("integrations/plugins/vite/plugin.ts", "vite-plugin.cjs", { plugins }),
    ...["rollup", "webpack", "esbuild"].map((name) =>
      tool(`integrations/plugins/${name}.ts`, `${name}-plugin.cjs`, { plugins }),
    ),
  ];
}

const takesOptions = (result) => `(options?: PluginOptions) => ${result}`;
const COMPILER_PLUGIN = "{ apply(compiler: unknown): void }";

/** The entry points whose export is one function: where it is, and its type. Hosts are not dependencies, so types are plain. */
const FUNCTIONS = {
  babel: ["babel-plugin", "(api: unknown, options?: PluginOptions) => { name: string; visitor: object }"],
  loader: ["webpack-plugin", "(this: unknown, code: string, map?: unknown) => void"],
  vite: ["vite-plugin", takesOptions("{ name: string }")],
  rollup: ["rollup-plugin", takesOptions("{ name: string }")],
  webpack: ["webpack-plugin", takesOptions(COMPILER_PLUGIN)],
  rspack: ["webpack-plugin", takesOptions(COMPILER_PLUGIN)],
  esbuild: ["esbuild-plugin", takesOptions("{ name: string; setup(build: unknown): void }")],
};

const ESLINT_TYPES = `declare const plugin: {
  meta: { name: string; version: string };
  rules: { "no-dbg": { create(context: any): any } };
  configs: { recommended: { name: string; plugins: Record<string, any>; rules: { "dbg-scan/no-dbg": "error" } } };
};
export = plugin;`;

function writeEntries() {
  for (const [name, [file, type]] of Object.entries(FUNCTIONS)) {
    write(
      `${name}.cjs`,
      `module.exports = require("./${file}.cjs").${name};\nmodule.exports.default = module.exports;`,
    );
    write(
      `${name}.d.cts`,
      `import type { PluginOptions } from "./types/syntax/outputs/options.js";\ndeclare const plugin: ${type};\nexport = plugin;`,
    );
  }
  for (const name of ["index", "format", "global"]) {
    for (const extension of ["cts", "mts"])
      write(`${name}.d.${extension}`, `export * from "./types/runtime/entries/${name}.js";`);
  }
  write(
    "eslint.cjs",
    'const { meta, rules, configs } = require("./eslint-plugin.cjs").plugin;\nmodule.exports = { meta, rules, configs };\nconfigs.recommended.plugins["dbg-scan"] = module.exports;',
  );
  write("eslint.d.cts", ESLINT_TYPES);
  for (const name of ["register.d.cts", "recorder.d.cts", "recorder.d.mts"]) write(name, "export {};");
}

function writeTypes() {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const flags = [
    "--noEmit",
    "false",
    "--declaration",
    "--emitDeclarationOnly",
    "--noCheck",
    "--rootDir",
    ".",
  ];
  execFileSync(process.execPath, [tsc, ...flags, "--outDir", "dist/types"], { cwd: root, stdio: "inherit" });
  const isPublic =
    /^(?:runtime\/(?:types|entries\/\w+)|syntax\/outputs\/options)\.d\.ts$|^(?:runtime(?:\/entries)?|syntax(?:\/outputs)?)$/;
  for (const name of readdirSync(join(dist, "types"), { recursive: true })) {
    if (!isPublic.test(name.replaceAll("\\", "/")))
      rmSync(join(dist, "types", name), { recursive: true, force: true });
  }
  // One set of declarations serves both `import` and `require`.
  write("types/package.json", '{ "type": "commonjs" }');
}

function writeLicences() {
  const notices = [...bundled].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(root, folder, file), "utf8").trim()}`;
  });
  write(
    "licences.txt",
    ["These packages are bundled into the files in this folder.", ...notices].join("\n\n----\n\n"),
  );
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
await Promise.all([...buildRuntime(), ...buildLinks(), ...buildTools()]);
checkBrowserBundle();
chmodSync(join(dist, "cli.cjs"), 0o755);
writeEntries();
writeTypes();
writeLicences();

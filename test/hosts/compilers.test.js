import { createRequire } from "node:module";
import { transformSync as babel } from "@babel/core";
import { transformSync as esbuild } from "esbuild";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

// Each compiler maps wrappers, getters and helpers of its own to the user's functions. None may pass for one of those.

const require = createRequire(import.meta.url);

const SOURCE = `export function plain(a: number, b: number // no mapping follows
) { return [a]?.[0] + b;
}
export async function waits(x: number) {
  await null;
  return plain(x, 2);
}
export async function none() {
  await null;
  return 1;
}
export const arrow = (x: number) => x + 1;
export const asyncArrow = async (x: number) => {
  return arrow(x);
};
export default function main() {
  return 7;
}
export class Cart {
  constructor(private n: number) {}
  add(p: number) {
    return this.n + p;
  }
  async load(p: number) {
    return this.add(p);
  }
  static make() {
    return new Cart(1);
  }
}
export function self() {
  return self;
}
async function go() {
  await waits(1); await none(); await asyncArrow(2); main(); await Cart.make().load(2); self();
  return 0;
}
go();
`;

const TREE = [
  "┌ go() → 0 src/a.ts:34",
  "│ ┌ waits(x = 1) → 3 src/a.ts:4",
  "│ │ - plain(a = 1, b = 2) → 3 src/a.ts:1",
  "│ - none() → 1 src/a.ts:8",
  "│ ┌ asyncArrow(x = 2) → 3 src/a.ts:13",
  "│ │ - arrow(x = 2) → 3 src/a.ts:12",
  "│ - main() → 7 src/a.ts:16",
  "│ ┌ Cart.make() → Cart { n: 1 } src/a.ts:27",
  "│ │ - Cart.constructor(n = 1) src/a.ts:20",
  "│ ┌ Cart.load(p = 2) → 3 src/a.ts:24",
  "│ │ - Cart.add(p = 2) → 3 src/a.ts:21",
  "│ - self() → [Function: self] src/a.ts:31",
];

const COMPILERS = {
  swc: (target, filename) =>
    require("@swc/core").transformSync(SOURCE, {
      filename,
      sourceMaps: "inline",
      module: { type: "commonjs" },
      jsc: { target, parser: { syntax: "typescript" } },
    }).code,
  TypeScript: (target) =>
    ts.transpileModule(SOURCE, {
      fileName: "a.ts",
      compilerOptions: { target, module: "commonjs", inlineSourceMap: true, sourceRoot: "../src" },
    }).outputText,
  Babel: (targets, filename) =>
    babel(SOURCE, {
      filename,
      sourceFileName: filename,
      sourceMaps: "inline",
      presets: [
        [require.resolve("@babel/preset-env"), { targets }],
        require.resolve("@babel/preset-typescript"),
      ],
    }).code,
  esbuild: (target, sourcefile) =>
    esbuild(SOURCE, { sourcefile, loader: "ts", format: "cjs", target, sourcemap: "inline" }).code,
};

describe.concurrent.each([
  ...["swc", "TypeScript"].flatMap((name) => ["es2022", "es2015", "es5"].map((target) => [name, target])),
  ...["node 20", "node 6", "ie 11"].map((target) => ["Babel", target]),
  ...["es2022", "es2015"].map((target) => ["esbuild", target]),
])("compiled by %s for %s", (name, target) => {
  async function traced(...places) {
    const project = new Project({ "src/a.ts": SOURCE });
    project.write({ "dist/a.js": COMPILERS[name](target, project.path("src/a.ts")) });
    const flags = places.flatMap((place) => ["--trace", place]);
    return (await project.cli([...flags, "--", process.execPath, "dist/a.js"])).stderr;
  }

  test("a call tree has the calls of the source, and no others", async () => {
    const rows = (await traced("src/")).trim().split("\n");
    expect(rows.map((row) => row.trim().replace(/ +/g, " "))).toEqual(TREE);
  });

  test("a name finds its function alone", async () => {
    expect((await traced("plain")).match(/^(?:\[|dbg-scan).*?(?=, called|$)/gm)).toEqual([
      "[src/a.ts:1:8 (plain)] plain(a = 1, b = 2)",
    ]);
  });

  test("a step has a line of its function in the source, or none", async () => {
    for (const [first, last] of [
      [4, 7],
      [20, 20],
    ]) {
      const text = await traced(`src/a.ts:${first}`);
      const lines = text.match(/(?<=^ *)\d+(?= \|)|(?<=^\[src\/a\.ts:)\d+/gm).map(Number);
      expect(
        lines.filter((line) => line < first || line > last),
        text,
      ).toEqual([]);
    }
  });
});

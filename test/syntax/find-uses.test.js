import { expect, test } from "vitest";
import { SourceFile } from "../../syntax/outputs/source-file.js";
import { cleaned } from "../support/ways.js";

const found = (code, file = "a.js") => new SourceFile(code, file).found;

test.each([
  ["function f(dbg) { dbg(1); }"],
  ["function f({ a: [dbg = 1] }) { dbg(1); }"],
  ["dbg(1); function dbg() {}"],
  ["function f() { dbg(1); if (a) { var dbg; } }"],
  ["{ function dbg() {} } dbg(1);"],
  ["try {} catch (dbg) { dbg(1); }"],
  ["for (const dbg of xs) dbg(1);"],
  ["switch (a) { case 1: let dbg; case 2: dbg(1); }"],
  ["(function dbg() { dbg(1); })();"],
  ["x = class dbg { m() { dbg(1); } };"],
  ['import dbg from "debug"; dbg(1);'],
  ["x = { dbg: 1, dbg() {} }; class A { dbg = 1; dbg() {} } dbg: for (;;) break dbg;"],
  ["o.dbg(1); o?.dbg(1); <dbg dbg />;"],
  ['export { dbg } from "./mine.js";'],
  ["globalThis.dbg = console.log; dbg(1);"],
  ['window["dbg"] ??= f; dbg(1);'],
  ["dbg = console.log; dbg(1);"],
  ['Object.defineProperty(global, "dbg", d); dbg(1);'],
  ["Object.assign(globalThis, { dbg: f }); dbg(1);"],
  ['x = typeof dbg === "function";'],
  ["declare function dbg(x: unknown): void; dbg(1);", "a.ts"],
  ["declare global { var dbg: F } dbg(1); export {};", "a.ts"],
  ["class A { constructor(private dbg: F) { dbg(1); } }", "a.ts"],
  ["interface A { dbg(dbg: 1): void } type F = (dbg: 1) => void; enum E { dbg } let t: [dbg: 1];", "a.ts"],
])("nothing in %j is ours", (code, file) => {
  expect(found(code, file)).toEqual([]);
  expect(cleaned(code, file)).toBe(code);
});

test.each([
  ["{ let dbg; } dbg(1);"],
  ["function f() { var dbg; } dbg(1);"],
  ["function f(a = dbg(1)) { var dbg; }"],
  ["switch (dbg(1)) { case 1: let dbg; }"],
  ["x = { [dbg(1)](dbg) {} };"],
  ["{ function dbg() {} } dbg(1); export {};"],
])("the call in %j is ours", (code) => {
  expect(found(code).map(({ source }) => source)).toEqual(["dbg(1)"]);
});

test.each([
  'import { dbg } from "dbg-scan"; export const d = dbg;',
  'import { dbg } from "dbg-scan"; export { dbg };',
  'import { dbg } from "dbg-scan"; dbg.call(null, 1);',
  'import { dbg } from "dbg-scan"; x = { dbg };',
  'import { dbg } from "dbg-scan"; Reflect.apply(dbg, null, [1, 2]);',
  'import { dbg } from "dbg-scan"; e.on("x", dbg); e.off("x", dbg);',
  'import * as D from "dbg-scan"; D[name](1);',
  'export { dbg } from "dbg-scan";',
  'export * from "dbg-scan";',
  'import("dbg-scan").then(({ dbg }) => dbg(1));',
  'let { dbg } = require("dbg-scan"); if (quiet) dbg = f; dbg(1);',
  'export const { dbg } = await import("dbg-scan");',
])("%j is reported and left whole", (code) => {
  const { text, leftovers } = new SourceFile(code, "a.js").clean();
  expect(text).toBe(code);
  expect(new Set(leftovers.map(({ kind }) => kind))).toEqual(new Set(["use"]));
});

test.each([
  ["dbg(1);", null],
  ["function a() { xs.map(() => dbg(1)); }", "a"],
  ["const a = function b() { dbg(1); };", "b"],
  ["const a = async () => dbg(1);", "a"],
  ["exports.a = () => dbg(1);", "a"],
  ["A.prototype.m = function () { dbg(1); };", "A.m"],
  ["x = { m() { dbg(1); } };", "m"],
  ["class A { constructor() { dbg(1); } }", "A.constructor"],
  ["class A { #m = () => dbg(1); }", "A.#m"],
  ["const A = class { static get [k]() { dbg(1); } };", "A.[k]"],
  ["export default function () { dbg(1); }", "default"],
])("the function in %j is %j", (code, name) => {
  expect(found(code)[0].function).toBe(name);
});

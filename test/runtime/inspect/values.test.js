import { inspect as nodeInspect } from "node:util";
import { runInNewContext } from "node:vm";
import { inspect } from "dbg-scan/format";
import { describe, expect, test } from "vitest";

class User {
  id = 7;
}
const withStack = (error, ...frames) =>
  Object.assign(error, { stack: [String(error), ...frames.map((frame) => `    at ${frame}`)].join("\n") });
const rejected = Promise.reject("no");
rejected.catch(() => {});
const key = { k: 1 };
const shared = { a: 1 };
const cyclic = { list: [] };
cyclic.list.push(cyclic);

test.each(
  [
    [-0, "-0", "number"],
    [10n, "10n", "bigint"],
    [null, "null", "null"],
    [Symbol("s"), "Symbol(s)", "symbol"],
    ['a"\n\x1b[2J\x9b\u202e', '"a\\"\\n\\u001b[2J\\u009b\\u202e"', "string"],
    [[], "[]", "unknown[]"],
    [[null, "a"], '[null, "a"]', "(string | null)[]"],
    [[[1], []], "[[1], []]", "number[][]"],
    [Object.assign(new Array(4), { 0: 1, 3: 2 }), "[1, <2 empty items>, 2]", "number[]"],
    ["ab".match(/b/), '["b", index: 1, input: "ab", groups: undefined]', "string[]"],
    [{ "a-b": 1, [Symbol("s")]: 2, "\x1b": 3 }, '{ "a-b": 1, "\\u001b": 3, [Symbol(s)]: 2 }', "object"],
    [new User(), "User { id: 7 }", "User"],
    [Object.create(null), "[Object: null prototype] {}", "object"],
    [new Map([["tea", 2.5]]), 'Map { "tea" => 2.5 }', "Map<string, number>"],
    [new Set([new User()]), "Set { User { id: 7 } }", "Set<User>"],
    [new (class Stack extends Array {})(0), "Stack []", "Stack"],
    [Object.setPrototypeOf(new Set([1]), null), "Set { 1 }", "Set<number>"],
    [new Int16Array([1, -2]), "Int16Array [1, -2]", "Int16Array"],
    [Buffer.from("hi"), "<Buffer 68 69>", "Buffer"],
    [new DataView(new Uint8Array([1, 2, 3]).buffer, 1), "<DataView 02 03>", "DataView"],
    [new Date(0), "1970-01-01T00:00:00.000Z", "Date"],
    [new Date(NaN), "Invalid Date", "Date"],
    [/a\/b/gu, "/a\\/b/gu", "RegExp"],
    [new URL("https://example.com/a?b"), 'URL "https://example.com/a?b"', "URL"],
    [Object("ab"), '[String: "ab"]', "String"],
    [User, "[class User]", "typeof User"],
    [Object.assign(async function go() {}, { n: 1 }), "[AsyncFunction: go] { n: 1 }", "Function"],
    [Promise.resolve("a'\n"), 'Promise { "a\'\\n" }', "Promise<string>"],
    [new Promise(() => {}), "Promise { <pending> }", "Promise<unknown>"],
    [rejected, 'Promise { rejected: "no" }', "Promise<unknown>"],
    [new Proxy(new Proxy([1], {}), {}), "Proxy [1]", "number[]"],
    [new Map([[1, key]]).entries(), "Map Iterator { 1 => { k: 1 } }", "MapIterator"],
    [new Set([1n, undefined]).values(), "Set Iterator { 1n, undefined }", "SetIterator"],
    [new WeakMap([[key, 2]]), "WeakMap { { k: 1 } => 2 }", "WeakMap<object, number>"],
    [new WeakSet([key]), "WeakSet { { k: 1 } }", "WeakSet<object>"],
    [new WeakRef(key), "WeakRef { { k: 1 } }", "WeakRef<object>"],
    [
      runInNewContext("({ m: new Map([[1, [2]]]), d: new Date(0) })"),
      "{ m: Map { 1 => [2] }, d: 1970-01-01T00:00:00.000Z }",
      "object",
    ],
    [
      Object.defineProperty({}, "a", { enumerable: true, get: () => 1, set() {} }),
      "{ a: [Getter/Setter] }",
      "object",
    ],
    [[shared, shared], "[{ a: 1 }, { a: 1 }]", "object[]"],
    [cyclic, "<ref *1> { list: [[Circular *1]] }", "object"],
    [{ [nodeInspect.custom]: () => "<mine>" }, "<mine>", "object"],
    [
      new (class Buffer {
        [nodeInspect.custom]() {
          return "<text>";
        }
      })(),
      "<text>",
      "Buffer",
    ],
    [{ [nodeInspect.custom]: (_depth, _options, inner) => `Box(${inner([1])})` }, "Box([1])", "object"],
    [{ [nodeInspect.custom]: () => ({ a: 1 }) }, "{ a: 1 }", "object"],
    [withStack(new (class HttpError extends Error {})("bad")), "[HttpError: bad]", "HttpError"],
    [withStack(new DOMException("stop", "AbortError")), "[AbortError: stop]", "DOMException"],
  ].map(([value, text, type]) => ({ value, text, type })),
)("$text is a $type", ({ value, text, type }) => {
  expect(inspect(value)).toBe(text);
  expect(inspect(value, { view: "type" })).toBe(type);
});

test("an error shows its stack, its cause and its members, and folds Node's own frames", () => {
  const cause = withStack(new AggregateError([withStack(new TypeError("one"))], "all"));
  const frames = ["f (a.js:1:2)", "x (node:internal/a:1:1)", "y (node:internal/b:1:1)", "g (a.js:3:4)"];
  expect(inspect(Object.assign(withStack(new Error("top", { cause }), ...frames), { code: 5 })))
    .toBe(`Error: top
    at f (a.js:1:2)
    … 2 frames in Node
    at g (a.js:3:4) {
  code: 5,
  cause: [AggregateError: all] { errors: [[TypeError: one]] }
}`);
});

describe("layout", () => {
  test("a group that does not fit breaks, its children decide again, and short scalars fill lines", () => {
    const value = { small: { a: 1 }, list: Array.from({ length: 12 }, (_, index) => index * 100) };
    expect(inspect(value, { width: 32 })).toBe(`{
  small: { a: 1 },
  list: [
    0, 100, 200, 300, 400, 500,
    600, 700, 800, 900, 1000,
    1100
  ]
}`);
  });

  test("rows of numbers line up", () => {
    expect(
      inspect(
        [
          [1, 20],
          [300, 4],
        ],
        { width: 15 },
      ),
    ).toBe("[\n  [  1, 20],\n  [300,  4]\n]");
  });

  test.each([
    ["日本語", 6],
    ["e\u0301e\u0301", 2],
    ["👩‍👩‍👧👍🏽", 4],
  ])("%s takes %i columns", (text, columns) => {
    expect(inspect([text], { width: columns + 4 })).not.toContain("\n");
    expect(inspect([text], { width: columns + 3 })).toContain("\n");
  });
});

test.each([
  [{ a: { b: [1], c: new User() } }, { depth: 2 }, "{ a: { b: […], c: User {…} } }"],
  [[1, 2, 3], { items: 2 }, "[1, 2, … 1 more item]"],
  [{ a: 1, b: 2, c: 3 }, { items: 1, ascii: true }, "{ a: 1, ... 2 more properties }"],
  [
    new Map([
      [1, 1],
      [2, 2],
    ]),
    { items: 1 },
    "Map { 1 => 1, … 1 more item }",
  ],
  ["ab😀", { characters: 3 }, '"ab"… 2 more characters'],
  [{ a: [255, -5, 1.5, 255n] }, { view: "hex" }, "{ a: [0xff, -0x5, 1.5, 0xffn] }"],
  [-5, { view: "bin" }, "-0b101"],
  [255, { radix: 16, upperCase: true }, "0xFF"],
  [Buffer.from("hi\n"), { view: "hex" }, `Buffer(3) [\n  00000000  68 69 0a${" ".repeat(42)}|hi.|\n]`],
  [{ a: { b: 1 } }, { types: "all" }, "{ a: { b: 1 (number) } (object) }"],
  [{ a: [1], u: new User() }, { view: "tree" }, "object\n├─ a\n│  └─ [0]: 1\n└─ u: User\n   └─ id: 7"],
  [{ a: [1], b: {} }, { view: "tree", ascii: true }, "object\n|- a\n|  `- [0]: 1\n`- b: {}"],
  [
    '{"2":1.00,"1":[ ],"n":[12345678901234567890]}',
    { view: "pretty" },
    '{\n  "2": 1.00,\n  "1": [],\n  "n": [\n    12345678901234567890\n  ]\n}',
  ],
  ["a\n\tb\x1b", { view: "pretty" }, "a\n\tb\\u001b"],
  [1, { color: true }, "\x1b[33m1\x1b[39m"],
])("%o with %j", (value, options, text) => {
  expect(inspect(value, options)).toBe(text);
});

test.each([
  [
    { n: 1n, m: new Map([["a", 1]]), p: new Map([[1, 2]]), s: new Set([1]) },
    '{"n":"1","m":{"a":1},"p":[[1,2]],"s":[1]}',
  ],
  [cyclic, '{"list":["[Circular]"]}'],
  [
    { d: new Date(0), t: { toJSON: () => 5 }, u: undefined, l: [undefined, NaN] },
    '{"d":"1970-01-01T00:00:00.000Z","t":5,"l":[null,null]}',
  ],
  [
    Object.assign(withStack(new Error("e")), { code: 1 }),
    '{"name":"Error","message":"e","stack":"Error: e","code":1}',
  ],
  [undefined, '"undefined"'],
  [new Proxy({ a: 1 }, {}), '{"a":1}'],
])("%o as JSON", (value, text) => {
  expect(inspect(value, { view: "json" })).toBe(text);
});

test("the JSON forms are not cut by the limits of the others", () => {
  const value = {
    text: "x".repeat(300_000),
    list: Array.from({ length: 50_000 }, (_, id) => ({ id, shared, deeper: [shared] })),
  };
  expect(inspect(value, { view: "pretty" })).toBe(JSON.stringify(value, null, 2));
});

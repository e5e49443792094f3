import { expect, test } from "vitest";
import { SourceFile } from "../../syntax/outputs/source-file.js";
import { casesIn } from "../support/project.js";
import { cleaned } from "../support/ways.js";

// No framework is installed here, so these are the results with no compiler. test/hosts/components.test.js has the others.
const I = 'import { dbg } from "dbg-scan";\n';

test.each([
  [
    "a.vue",
    `<script setup lang="ts" generic="T extends A<B>">\n${I}const n: number = dbg(a + b) * 2;\n</script>\n<template><p>(x)</p></template>`,
    '<script setup lang="ts" generic="T extends A<B>">\nconst n: number = (a + b) * 2;\n</script>\n<template><p>(x)</p></template>',
  ],
  [
    "a.vue",
    "<script>dbg(1)</script>\n<script setup>dbg([1]).go()</script>",
    "<script></script>\n<script setup>[1].go()</script>",
  ],
  [
    "a.svelte",
    `<script module>\n${I}let n;\n</script>\n<script>\nlet n = dbg(1);\n$: dbg(n), go();\n</script>\n<!-- {dbg(n)} -->`,
    "<script module>\nlet n;\n</script>\n<script>\nlet n = 1;\n$: n, go();\n</script>\n<!-- {dbg(n)} -->",
  ],
  [
    "a.astro",
    `---\n${I}const n = dbg(await f());\n---\n<p>{n}</p>\n<script>\n  dbg(x);\n  go();\n</script>`,
    "---\nconst n = await f();\n---\n<p>{n}</p>\n<script>\n  go();\n</script>",
  ],
])("the scripts of %s are cleaned", (file, input, output) => {
  expect(cleaned(input, file)).toBe(output);
});

test.each([
  [
    "a.vue",
    '<script>const dbg = debug("a");</script><script setup>dbg(1);</script><template>{{ dbg(2) }}</template>',
  ],
  ["a.svelte", '<script type="application/json">{ "a": dbg(1 }</script><style>a { b: dbg(1) }</style>'],
])("look-alikes in %s are passed over", (file, code) => {
  expect(new SourceFile(code, file).found).toEqual([]);
});

test.each([
  ["a.vue", `<script setup>\n${I}dbg(1);\n</script>\n`, "<template>{{ dbg(n) }}</template>", 14],
  ["a.vue", `<script setup>\n${I}dbg(1);\n</script>\n`, '<template><a :b="dbg(n)" /></template>', 18],
  ["a.svelte", `<script>\n${I}dbg(1);\n</script>\n`, '<p>{"}" + dbg(n)}</p>', 11],
  ["a.astro", `---\n${I}dbg(1);\n---\n`, "<p>{xs.map((n) => <b>it's {dbg(n)}</b>)}</p>", 28],
])("a use in the markup of %s is reported, and keeps its import", (file, script, markup, column) => {
  const { text, leftovers } = new SourceFile(script + markup, file).clean();
  expect(text).toBe(script.replace("dbg(1);\n", "") + markup);
  expect(leftovers).toEqual([{ kind: "use", line: 5, column, source: "dbg(n)" }]);
});

test.each(
  casesIn("components.jsonl").filter(({ name }) => /in an attribute|template literal|Pug/.test(name)),
)("with no compiler: $name", ({ file, input, output }) => {
  expect(cleaned(input, file)).toBe(output);
});

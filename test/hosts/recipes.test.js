// Each follows a recipe of docs/recipes.md, with the packed package.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../support/project.js";
import { consoleOf, hostPath, hostProject, textBelow, withServer } from "./hosts.js";

const TRACED = "function twice(n) {\n  dbg.trace();\n  n *= 2;\n  return n;\n}\n";
const TRACE = /\(twice\)\] twice\(n = 2\).*\n +\d+ \| n \*= 2; +n = 4\n +\d+ \| return n; +→ 4/g;
const VITE = hostPath("vite/bin/vite.js");
const env = { NO_COLOR: "1" };

let project;
beforeAll(async () => {
  project = await hostProject();
});

test("the front end: traces and changes in React, Vue, Svelte and a classic script", async () => {
  project.write({
    "web/index.html": `<link rel="icon" href="data:,"><p id="a"></p><p id="b"></p><p id="c"></p>
      <script>${TRACED}twice(2);</script><script type="module" src="/main.jsx"></script>`,
    "web/vite.config.mjs": `import dbgScan from "dbg-scan/vite"; import react from "@vitejs/plugin-react"; import vue from "@vitejs/plugin-vue";
      import { svelte } from "@sveltejs/vite-plugin-svelte";
      export default { plugins: [dbgScan(), react(), vue(), svelte({ configFile: false })], server: { fs: { strict: false } },
        optimizeDeps: { include: ["vue", "svelte", "react-dom", "react-dom/client"] } };`,
    "web/main.jsx": `import { createApp } from "vue"; import { mount } from "svelte"; import A from "./A.vue"; import B from "./B.svelte";
      import { useState } from "react"; import { flushSync } from "react-dom"; import { createRoot } from "react-dom/client";
      function Cart({ items }) {\ndbg.trace();\nconst [open] = useState(true);\ndbg.changed(items);\nreturn <b>{open && items.length}</b>;\n}
      createApp(A).mount("#a"); mount(B, { target: document.querySelector("#b") });
      const root = createRoot(document.querySelector("#c"));
      for (const items of [["tea"], ["tea", "cake"]]) flushSync(() => root.render(<Cart items={items} />));
      console.log("result", document.body.innerText.replace(/\\s+/g, " "));`,
    "web/A.vue": `<script setup>\ndbg.trace();\nimport { ref } from "vue";\nconst props = defineProps({ a: Number });\nconst count = ref(1);\ncount.value++;\n${TRACED}</script>\n<template>{{ twice(count) }}</template>`,
    "web/B.svelte": `<script>\ndbg.trace();\nlet { a } = $props();\nlet count = $state(1);\nconst next = $derived(count + 1), unread = $derived(a.b);\n${TRACED}</script>\n{twice(next)}`,
  });
  const server = project.start(process.execPath, [VITE, "web", "--host", "127.0.0.1", "--port", "0"], {
    env,
  });
  const text = (await withServer(server, (url) => consoleOf(url))).join("\n");
  expect(text.match(TRACE), text).toHaveLength(3);
  expect(text).toMatch(
    /A\.vue:2:1\] the top level[^]*count Ref\(1\) → Ref\(2\)[^]*B\.svelte:2:1\] the top level[^]*count = 1/,
  );
  expect(text).toMatch(
    /Cart\(items = \["tea"\]\)[^]*open = true[^]*→ <b>[^]*\+ \[1\] = "cake"[^]*result 4 4 2$/,
  );
  await project.must(process.execPath, [VITE, "build", "web"], { env });
  expect(textBelow(project.path("web/dist"), /\.(?:js|html)$/)).not.toContain("dbg");
});

test("the server", async () => {
  project.write({
    "server.mjs": `import express from "express";
const app = express().use(express.json());
app.post("/orders", async (req, res) => {
  dbg.trace(req.query.id === "7");
  const sum = await dbg.span("price", Promise.resolve(req.body.qty * 2));
  dbg.check(sum > 9, "too cheap");
  res.json(dbg("sum is", dbg.as("{:.1}", sum)));
});
const server = app.listen(0, "127.0.0.1", async () => {
  const options = { method: "POST", headers: { "content-type": "application/json" }, body: '{"qty":2}' };
  for (const id of [6, 7]) console.log(await (await fetch(\`http://127.0.0.1:\${server.address().port}/orders?id=\${id}\`, options)).json());
  server.close();
});`,
  });
  expect(await project.registered("server.mjs", { env: { DBG_OUTPUT: "debug.log" } })).toEqual({
    status: 0,
    stdout: "4\n4\n",
    stderr: "",
  });
  const log = project.read("debug.log");
  expect(log).toMatch(/price \[[^]*too cheap\n {2}sum = 4[^]*sum is sum = 4\.0/);
  expect(log.match(/awaited 4/g)).toHaveLength(1);
});

test.concurrent.each([
  ["vitest", [hostPath("vitest/vitest.mjs"), "run"], 'import { test } from "vitest";'],
  ["jest", [hostPath("jest/bin/jest.js")], ""],
  ["node", ["--import", "dbg-scan/register", "--test"], 'const { test } = require("node:test");'],
])("tests: %s", async (cwd, args, head) => {
  project.write({
    [`${cwd}/package.json`]: "{}",
    [`${cwd}/babel.config.json`]: '{ "plugins": ["dbg-scan/babel"] }',
    [`${cwd}/vitest.config.mjs`]:
      'import dbgScan from "dbg-scan/vite"; export default { plugins: [dbgScan()] };',
    [`${cwd}/a.test.js`]: `${head}\n${TRACED}test("a", () => { twice(2); });`,
  });
  const { stdout, stderr } = await project.must(process.execPath, args, { cwd, env });
  const named = new RegExp(TRACE.source.replace("\\]", cwd === "node" ? "\\]" : " › a\\]"), "g");
  expect((stdout + stderr).replace(/^# /gm, "").match(named), stdout + stderr).toHaveLength(1);
});

test.concurrent("the global names in TypeScript", async () => {
  project.write({
    "typed/tsconfig.json":
      '{ "compilerOptions": { "strict": true, "noEmit": true, "module": "nodenext", "types": [] } }',
    "typed/dbg.d.ts": '/// <reference types="dbg-scan/global" />\n',
    "typed/a.ts": "export const n: string = dbg(1 + 1);\n",
  });
  const { stdout } = await project.node([join(ROOT, "node_modules/typescript/bin/tsc"), "-p", "typed"]);
  expect(stdout).toMatch(/^[^\n]*'number' is not assignable to type 'string'\.\n$/);
});

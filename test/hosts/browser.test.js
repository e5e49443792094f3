import { beforeAll, expect, test } from "vitest";
import {
  consoleOf,
  hostPath,
  hostProject,
  IMPORT,
  linesFor,
  textBelow,
  withServer,
  scenario,
} from "./hosts.js";

const VITE = hostPath("vite/bin/vite.js");
const SERVE = ["--host", "127.0.0.1", "--port", "0"];
const env = { NO_COLOR: "1" };

let project;
beforeAll(async () => {
  project = (await hostProject()).write({
    "index.html":
      '<link rel="icon" href="data:,"><div id="a"></div><div id="b"></div><script type="module" src="/main.js"></script>',
    "vite.config.mjs": `import dbgScan from "dbg-scan/vite"; import react from "@vitejs/plugin-react"; import vue from "@vitejs/plugin-vue";
      import { svelte } from "@sveltejs/vite-plugin-svelte";
      export default { plugins: [dbgScan(), react(), vue(), svelte({ configFile: false })], server: { fs: { strict: false } }, optimizeDeps: { include: ["vue", "svelte"] } };`,
    "main.js": `import { createApp } from "vue"; import { mount } from "svelte"; import A from "./A.vue"; import B from "./B.svelte";
createApp(A).mount("#a"); mount(B, { target: document.querySelector("#b") });
dbg(document.body.innerText);
dbg(document.querySelector("#b"), new Map([[1, /a/]]));
await dbg.span("s", async () => dbg("in"));
await import("./app.tsx");`,
    "app.tsx": `${scenario(IMPORT, ": number")}export const App = () => <p />;`,
    "A.vue": `<template><p>{{ n }}</p></template>\n<script lang="ts">\n${IMPORT}\nconst k = dbg(1 + 1)</script>\n\n<script setup lang="ts">\nconst n: number = dbg(k * 2);\n</script>\n`,
    "B.svelte":
      '<p>{n}</p>\n\n<script lang="ts">\n  // a note\n  let n: number = $state(dbg(2 + 3));\n</script>\n',
  });
});

test("the dev server prints each file's own line to Chromium's console", async () => {
  const lines = await withServer(project.start(process.execPath, [VITE, ...SERVE], { env }), (url) =>
    consoleOf(url),
  );
  expect(lines.map((line) => line.replace(/ \[ .* \]/, ""))).toEqual([
    "[A.vue:4:11] 1 + 1 = 2 (number)",
    "[A.vue:7:19] k * 2 = 4 (number)",
    "[B.svelte:5:26] 2 + 3 = 5 (number)",
    '[main.js:3:1] document.body.innerText = "4\\n\\n5" (string)',
    '[main.js:4:1] document.querySelector("#b") = <div id="b"><p>5</p></div> (HTMLDivElement)\n[main.js:4:1] new Map([[1, /a/]]) = Map { 1 => /a/ } (Map<number, RegExp>)',
    "[main.js:5:7] s\n└─ [main.js:5:33] in",
    ...linesFor("app.tsx"),
    "result 7",
  ]);
});

test("a build holds no trace, and runs", async () => {
  await project.must(process.execPath, [VITE, "build"], { env });
  expect(textBelow(project.path("dist"), /\.js$/)).not.toContain("dbg");
  expect(
    await withServer(project.start(process.execPath, [VITE, "preview", ...SERVE], { env }), (url) =>
      consoleOf(url),
    ),
  ).toEqual(["result 7"]);
});

test("with no plugin, a browser prints the value and its file, and no position that may be wrong", async () => {
  project.write({
    "plain/index.html": '<link rel="icon" href="data:,"><script type="module" src="/app.js"></script>',
    "plain/app.js": `${IMPORT}\nconsole.log("result", ...[7].map(dbg), dbg(1, 2));`,
  });
  expect(
    await withServer(project.start(process.execPath, [VITE, "plain", ...SERVE], { env }), (url) =>
      consoleOf(url),
    ),
  ).toEqual(["[app.js] 7 (number)", "[app.js] 1 (number)\n[app.js] 2 (number)", "result 7 2"]);
  expect(project.read("node_modules/dbg-scan/dist/index.browser.mjs")).not.toMatch(/"node:|getBuiltinModule/);
});

import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { consoleOf, hostPath, hostProject, IMPORT, withServer } from "./hosts.js";

const PAGE =
  '<link rel="icon" href="data:,"><div id="a"></div><div id="b"></div><script type="module" src="/main.js"></script>';

let project;
beforeAll(async () => {
  project = await hostProject();
});

/** Serves `files` from a folder of their own, and hands `use` the address and a reader of the server's output. */
function serve(folder, files, { options = "", env } = {}, use) {
  const config = `import dbgScan from "dbg-scan/vite"; import vue from "@vitejs/plugin-vue"; import { svelte } from "@sveltejs/vite-plugin-svelte";
    export default { plugins: [dbgScan(${options}), vue(), svelte({ configFile: false })], cacheDir: ".vite", server: { fs: { strict: false } }, optimizeDeps: { include: ["vue", "svelte"] } };`;
  for (const [name, text] of Object.entries({ "index.html": PAGE, "vite.config.mjs": config, ...files }))
    project.write({ [`${folder}/${name}`]: text });
  const args = [hostPath("vite/bin/vite.js"), "--host", "127.0.0.1", "--port", "0"];
  return withServer(
    project.start(process.execPath, args, { cwd: folder, env: { NO_COLOR: "1", ...env } }),
    use,
  );
}

/** Lets what the page has sent leave it before the browser closes. */
const END = 'await new Promise((done) => setTimeout(done, 500)); console.log("result");';

test("the console gets colour and the live value, until a shape hides a field", async () => {
  const main = `const v = { share: "5%d" }; dbg(v, 1);\nclass A {} dbg.define(A, { fields: { a: "opaque" } }); dbg(v); ${END}`;
  const read = (message) => Promise.all(message.args().map((argument) => argument.jsonValue()));
  const [first, second] = await serve("live", { "main.js": main }, {}, (url) => consoleOf(url, read));
  expect(first[0]).toMatch(/^%c\[main\.js:1:29\]%c %cv%c = \{ share: %c"5%%d"%c \}/);
  expect(first.slice(1, -1)).toEqual(
    first[0].match(/%c/g).map(() => expect.stringMatching(/^(?:color:.*)?$/)),
  );
  expect(first.at(-1)).toEqual({ share: "5%d" });
  expect(second.filter((argument) => typeof argument !== "string")).toEqual([]);
});

test("in real components the value is current, and effects run as often as with no call", async () => {
  const files = {
    "main.js": `import { createApp, nextTick } from "vue"; import { mount, flushSync } from "svelte"; import A from "./A.vue"; import B from "./B.svelte";
      dbg.configure({ location: false, types: false }); globalThis.runs = { vue: 0, svelte: 0 };
      createApp(A).mount("#a"); mount(B, { target: document.querySelector("#b") }); flushSync();
      for (const button of document.querySelectorAll("button")) button.click();
      await nextTick(); flushSync(); console.log("result", JSON.stringify(runs));`,
    "A.vue": `<script setup>import { reactive, watchEffect } from "vue"; const a = reactive({ list: [1] });
      watchEffect(() => { runs.vue++; dbg(a); }); function go() { a.list.push(2); a.n = 1; dbg(a); }</script><template><button @click="go" /></template>`,
    "B.svelte": `<script>const b = $state({ list: [1] });
      $effect(() => { runs.svelte++; dbg(b); }); function go() { b.list.push(2); b.n = 1; dbg(b); }</script><button onclick={go}>go</button>`,
  };
  expect(await serve("components", files, {}, (url) => consoleOf(url))).toEqual([
    "a = Proxy { list: [1] }",
    "b = State { list: [1] }",
    "a = Proxy { list: [1, 2], n: 1 }",
    "b = State { list: State [1, 2], n: 1 }",
    'result {"vue":1,"svelte":1}',
  ]);
});

describe("Vite's development server", () => {
  const visit = (ready) => async (url, output) => {
    await consoleOf(url);
    await vi.waitFor(() => expect(output()).toContain(ready), 5000);
    return output();
  };

  test("prints a page's records, by its own settings, and lets nothing drive the terminal", async () => {
    const files = {
      "main.js": `import "./quiet.js"; dbg({ a: { b: 1 } });
        for (const data of [null, { text: "\\x1b[2J\\x1b]0;x\\x07" + "y".repeat(5000) }, { text: "last" }]) import.meta.hot.send("dbg-scan:record", data); ${END}`,
      "quiet.js": 'dbg("left out");',
    };
    const env = { DBG: "-quiet.js", DBG_DEPTH: "1", DBG_BYTES: "1000" };
    const output = await serve("terminal", files, { env }, visit("last"));
    expect(output).toContain(
      "[main.js:1:22] { a: { b: 1 } } = { a: {…} } (object)\n\\u001b[2J\\u001b]0;x\\u0007yyy",
    );
    expect(output).toContain("cut at");
    expect(output).not.toMatch(/left out|\x1b|y{1000}/);
  });

  test("writes them to its file as JSON Lines", async () => {
    const env = { DBG_OUTPUT: "log.jsonl", DBG_FORMAT: "json" };
    const lines = await serve("file", { "main.js": `dbg(1 + 1); ${END}` }, { env }, (url) => consoleOf(url));
    expect(lines[0]).toBe("[main.js:1:1] 1 + 1 = 2 (number)");
    expect(JSON.parse(project.read("file/log.jsonl"))).toMatchObject({
      file: "main.js",
      values: [{ source: "1 + 1", value: 2 }],
    });
  });

  test("does not with `terminal: false`", async () => {
    const output = await serve(
      "off",
      { "main.js": `dbg(1 + 1); ${END}` },
      { options: "{ terminal: false }" },
      visit("Local"),
    );
    expect(output).not.toContain("1 + 1");
  });
});

test.each(["threads", "forks", "vmThreads", "vmForks"])(
  "on a terminal, records have colour and stay on screen in Vitest's %s pool",
  async (pool) => {
    project.write({
      "pools/a.test.js": `${IMPORT} import { test } from "vitest"; const wait = () => new Promise((done) => setTimeout(done, 700));
      test("a", async () => { await wait(); for (let n = 0; n < 3; n++) dbg(n); await wait(); for (let n = 3; n < 200; n++) dbg(n); });`,
    });
    const tmux = (...args) =>
      execFileSync("tmux", ["-S", project.path(`${pool}.socket`), ...args], {
        encoding: "utf8",
        env: { PATH: process.env.PATH, TERM: "xterm" },
      });
    const command = `${process.execPath} ${hostPath("vitest/vitest.mjs")} run --pool=${pool}; echo finished; sleep 60`;
    tmux("new-session", "-d", "-x", "100", "-y", "300", "-c", project.path("pools"), command);
    try {
      await vi.waitFor(() => expect(tmux("capture-pane", "-p")).toContain("finished"), {
        timeout: 60_000,
        interval: 300,
      });
      expect(tmux("capture-pane", "-p").match(/(?<= n = )\d+/g)).toEqual(
        Array.from({ length: 200 }, (_, n) => String(n)),
      );
      expect(tmux("capture-pane", "-p", "-e")).toContain("\x1b[33m199");
    } finally {
      tmux("kill-server");
    }
  },
);

test("an Electron window, whose streams nobody sees, prints to its console", async () => {
  project.write({
    "window.cjs":
      'process.type = "renderer"; console.log = (text) => process.stdout.write(`<${text}>`);\nrequire("dbg-scan").dbg(1 + 1);',
  });
  expect(await project.node("window.cjs")).toMatchObject({
    stdout: "<[window.cjs:2:1] 1 + 1 = 2 (number)>",
    stderr: "",
  });
});

test("the browser build stays under 58 KB, minified and gzipped", () => {
  const entryPoints = [project.path("node_modules/dbg-scan/dist/index.browser.mjs")];
  const [{ contents }] = buildSync({ entryPoints, minify: true, write: false }).outputFiles;
  expect(gzipSync(contents).length).toBeLessThan(58_000);
});

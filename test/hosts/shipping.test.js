import { get } from "node:http";
import { beforeAll, describe, expect, test } from "vitest";
import { hostPath, hostProject, withServer } from "./hosts.js";

const VITE = hostPath("vite/bin/vite.js");
const CONFIG =
  'import dbgScan from "dbg-scan/vite"; export default { plugins: [dbgScan()], cacheDir: ".vite" };';
const PAGE = '<script type="module" src="./main.js"></script>';
const CALL = "self.n = dbg(1);";
const LARGE = `${CALL}\n${"self.n++;\n".repeat(1000)}`;
const BY_URL = 'console.log(new URL("./u.js", import.meta.url));';
const FAILS = /this call of dbg was not stripped, and would throw/;

let project;
let count = 0;
beforeAll(async () => {
  project = await hostProject();
});

/** Each folder is a project by itself, since one file's globals bear on the others. */
function folderWith(files) {
  const cwd = `case${++count}`;
  project.write({ [`${cwd}/.git/HEAD`]: "" });
  project.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${cwd}/${name}`, text])));
  return cwd;
}

describe.concurrent("a Vite build", () => {
  const build = (files) =>
    project.node([VITE, "build"], {
      cwd: folderWith({ "vite.config.mjs": CONFIG, "index.html": PAGE, "main.js": "", ...files }),
    });

  test.each([
    ["an inlined ?url", { "main.js": 'import u from "./u.js?url"; console.log(u);', "u.js": CALL }, "u.js"],
    [
      "a copied ?url",
      { "main.js": 'import u from "./u.js?url"; console.log(u);', "u.js": LARGE },
      "u.js:1:10",
    ],
    ["an inlined new URL", { "main.js": BY_URL, "u.js": CALL }, "main.js"],
    ["a copied new URL", { "main.js": BY_URL, "u.js": LARGE }, "u.js:1:10"],
    ["a public script", { "public/a.js": CALL }, "public/a.js:1:10"],
    ["a public page", { "public/a.html": `<script>${CALL}</script>` }, "public/a.html:1:18"],
    ["a handler", { "index.html": '<button onclick="dbg(this)"></button>' }, "index.html:1:18"],
  ])("fails for a call in %s", async (_, files, place) => {
    const { status, stderr } = await build(files);
    expect([status, stderr]).toEqual([1, expect.stringMatching(FAILS)]);
    expect(stderr).toContain(place);
  });

  test("warns of a copied call that has its import", async () => {
    const { status, stderr } = await build({ "public/a.js": `import { dbg } from "dbg-scan"; ${CALL}` });
    expect([status, stderr]).toEqual([0, expect.stringContaining("the build still needs the package")]);
  });

  test("says nothing of a script's own dbg, a comment or raw text", async () => {
    const files = {
      "public/a.js": "function dbg() {}",
      "public/b.js": CALL,
      "index.html": `${PAGE}<!-- <a onclick="dbg(1)"> -->`,
      "main.js": 'import u from "./u.js?raw"; console.log(u);',
      "u.js": CALL,
    };
    expect(await build(files)).toMatchObject({ status: 0, stderr: "" });
  });
});

const compiler = (
  name,
  entry,
) => `require("${name}")({ mode: "production", entry: "./main.js", plugins: [require("dbg-scan/${entry}")()] },
  (error, stats) => console.log(error ?? stats.toString("errors-only")));`;

test.concurrent.each([
  ["webpack", BY_URL, compiler("webpack", "webpack")],
  ["Rspack", BY_URL, compiler("@rspack/core", "rspack")],
  [
    "esbuild",
    'import u from "./u.worker.js"; console.log(u);',
    `require("esbuild").build({ entryPoints: ["main.js"], bundle: true, minify: true, outdir: "out", loader: { ".worker.js": "file" }, plugins: [require("dbg-scan/esbuild")()] }).catch(() => {});`,
  ],
  [
    "Rollup",
    "",
    `const copy = { name: "copy", buildStart() { this.emitFile({ type: "asset", name: "u.js", source: "${CALL}" }); } };
    require("rollup").rollup({ input: "main.js", plugins: [require("dbg-scan/rollup")({ strip: true }), copy] }).then((build) => build.generate({})).catch(console.log);`,
  ],
])("%s fails for a call in a script that it copies", async (_, main, script) => {
  const cwd = folderWith({ "main.js": main, "u.js": CALL, "u.worker.js": CALL, "build.cjs": script });
  const { stdout, stderr } = await project.node("build.cjs", { cwd });
  expect(stdout + stderr).toMatch(FAILS);
});

test("Vite serves a classic script with no import, whatever its path and headers", async () => {
  const cwd = folderWith({ "vite.config.mjs": CONFIG, "index.html": "", "my é.js": CALL, "plain.js": CALL });
  const child = project.start(process.execPath, [VITE, "--host", "127.0.0.1", "--port", "0"], {
    cwd,
    env: { NO_COLOR: "1" },
  });
  await withServer(child, async (url) => {
    const classic = { "sec-fetch-dest": "script", "sec-fetch-mode": "no-cors" };
    for (const [path, headers] of [
      ["my%20%C3%A9.js", classic],
      ["plain.js", {}],
    ]) {
      const reply = await new Promise((done) => get(`${url}/${path}`, { headers }, done));
      const code = Buffer.concat(await reply.toArray()).toString();
      expect(code).toContain("dbg.$at(");
      expect(() => new Function(code)).not.toThrow();
    }
  });
});

import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { casesIn } from "../support/project.js";
import { hostPath, hostProject, launchChromium, NODES } from "./hosts.js";
import { DOM, LIBRARIES, WEB } from "./known-values.js";

const IMPORTS = 'import { dbg, pretty_dbg, format_dbg } from "dbg-scan";';
/** Values alone: with no plugin, and no file to read, there are no labels. */
const BARE = "dbg.configure({ location: false, types: false, color: false });";

let project;
let browser;
let count = 0;
beforeAll(async () => {
  project = await hostProject();
  browser = await launchChromium();
});
afterAll(() => browser.close());

function bundle(code, options) {
  const stdin = { contents: `${IMPORTS}\n${code}`, resolveDir: project.root };
  const define = { "process.env.NODE_ENV": '"development"' };
  return buildSync({ stdin, bundle: true, format: "esm", write: false, define, ...options }).outputFiles[0]
    .text;
}

async function inNode(code, node = process.execPath, ...flags) {
  const name = `case${++count}.mjs`;
  const { stderr } = await project
    .write({ [name]: `${IMPORTS}\n${code}` })
    .must(node, ["--no-warnings", ...flags, name]);
  return stderr.trimEnd();
}

const withoutLabels = (text) => text.replace(/^[\w.[\]]+ = /gm, "");
const bareInNode = async (code, ...node) => withoutLabels(await inNode(`${BARE}\n${code}`, ...node));

async function inChromium(code) {
  const page = await browser.newPage();
  const records = [];
  await page.route("**", (route) => route.fulfill({ contentType: "text/html", body: "<body></body>" }));
  await page.goto("http://127.0.0.1/");
  await page.exposeFunction("report", (text) => records.push(text));
  const script = bundle(`dbg.configure({ output: (text) => report(text) });\n${code}`);
  await page.evaluate(`(async () => { ${script}\n await report(""); })()`);
  await page.close();
  return records.join("").trimEnd();
}

async function inWorkerd(code, flags, options) {
  const name = `worker${++count}`;
  project.write({
    [`${name}.js`]: bundle(`export default { async test() { ${BARE} ${code} } };`, options),
    [`${name}.capnp`]: `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [(name = "main", worker = (modules = [(name = "main", esModule = embed "${name}.js")], ${flags}))]);`,
  });
  const binary = hostPath("@cloudflare/workerd-linux-64/bin/workerd");
  return (await project.must(binary, ["test", `${name}.capnp`])).stdout.trimEnd();
}

const rowsOf = (table) => Object.entries(table).map(([name, [code, text]]) => ({ name, code, text }));
const check = (text, wanted) =>
  wanted instanceof RegExp ? expect(text).toMatch(wanted) : expect(text).toBe(wanted);

test.concurrent.each(casesIn("values.jsonl"))(
  "$name, in $host",
  async ({ host, code, shows, hides, lines }) => {
    const text = await (host === "node" ? inNode(code) : inChromium(code));
    for (const part of shows) expect(text).toContain(part);
    for (const part of hides) expect(text).not.toContain(part);
    expect(text.split("\n").length).toBeLessThanOrEqual(lines);
  },
);

describe.concurrent("in Node", () => {
  test.each(rowsOf(LIBRARIES))("$name", async ({ name, code, text }) => {
    // Solid's build for servers has no proxies.
    const flags = name.includes("Solid") ? ["--conditions=browser"] : [];
    check(await bareInNode(code, NODES[24], ...flags), text);
  });

  test.each(Object.keys(NODES))("the web's types on %s", async (version) => {
    const rows = rowsOf(WEB);
    const texts = await bareInNode(
      rows.map(({ code }) => `{ ${code} }`).join('console.error("----");'),
      NODES[version],
    );
    for (const [index, text] of texts.split("\n----\n").entries()) check(text, rows[index].text);
  });

  describe.each([
    [
      "jsdom",
      'import { JSDOM } from "jsdom"; const { window } = new JSDOM("", { url: "http://127.0.0.1/" });',
    ],
    [
      "happy-dom",
      'import { Window } from "happy-dom"; const window = new Window({ url: "http://127.0.0.1/" });',
    ],
  ])("with %s", (_name, setUp) => {
    test.each(rowsOf(DOM))("$name", async ({ code, text }) => {
      check(await bareInNode(`${setUp} const { document } = window; ${code}`, NODES[24]), text);
    });
  });

  test.each(Object.keys(NODES))(
    "what Express and Fastify add to a request, and a private field, on %s",
    async (version) => {
      const code = `import express from "express"; import fastify from "fastify";
      const server = express().use(express.json()).post("/:id", (v, res) => { v.user = "ada"; res.status(201).set("x-a", "b"); dbg.json(v, res); res.end(); }).listen(0, "127.0.0.1");
      await new Promise((done) => server.on("listening", done));
      await fetch("http://127.0.0.1:" + server.address().port + "/7?q=1", { method: "POST", body: "[1]", headers: { "content-type": "application/json" } });
      await fastify().get("/:id", async (v, reply) => { reply.code(202).header("x-a", "b"); dbg.json(v, reply); return 1; }).inject("/8?q=2");
      const v = new (class A { #n = 1; })(); dbg.all(v); process.exit();`;
      const lines = (await bareInNode(code, NODES[version])).split("\n");
      expect(lines.pop()).toBe("A { #n: 1 }");
      expect(lines.map((line) => JSON.parse(line))).toEqual([
        {
          method: "POST",
          url: "/7?q=1",
          headers: expect.objectContaining({ "content-length": "3" }),
          params: { id: "7" },
          query: { q: "1" },
          body: [1],
          user: "ada",
        },
        {
          statusCode: 201,
          headers: { "x-powered-by": "Express", "x-a": "b" },
          headersSent: false,
          finished: false,
        },
        {
          id: "req-1",
          method: "GET",
          url: "/8?q=2",
          headers: expect.any(Object),
          params: { id: "8" },
          query: { q: "2" },
        },
        { statusCode: 202, headers: { "x-a": "b" }, headersSent: false, finished: false },
      ]);
    },
  );

  test.each(Object.keys(NODES))(
    "a request shows all that the program has added, and none of Node's own, on %s",
    async (version) => {
      const text = await bareInNode(
        `import http from "node:http";
      const server = http.createServer((v, reply) => {
        Object.assign(v, { rawBody: "x", timeoutMs: 1, maxItems: 2, log() {}, _user: 3, route: 4, body: "" }); dbg(v);
        reply.path = 5; dbg(reply); dbg(v.socket); reply.end(); server.close();
      }).listen(0, "127.0.0.1", () => http.get({ host: "127.0.0.1", port: server.address().port, agent: false }, (reply) => reply.resume()));`,
        NODES[version],
      );
      expect(
        text
          .replace(/headers: \{[^}]*\}/g, "headers: 0")
          .match(/\w+(?=: )/g)
          .join(" "),
      ).toBe(
        "method url headers body rawBody timeoutMs maxItems log Function _user route statusCode headers headersSent finished path readyState remoteAddress remotePort localAddress localPort bytesRead",
      );
    },
  );

  test("a mock of Jest, and private fields in its sandbox", async () => {
    project.write({
      "jest/package.json": "{}",
      "jest/a.test.js": `const { dbg } = require("dbg-scan");
        test("a", () => { const v = jest.fn(); v("x", 1); dbg(v); const w = new (class A { #n = 1; })(); dbg.all(w); });`,
    });
    const { stderr } = await project.must(process.execPath, [hostPath("jest/bin/jest.js")], { cwd: "jest" });
    expect(stderr).toMatch(/v = Mock \{ calls: \[\["x", 1\]\] \} \(Mock\)\n.* w = A \{ #n: 1 \}/);
  });
});

describe("in Chromium", () => {
  test.each(rowsOf({ ...LIBRARIES, ...WEB, ...DOM }))("$name", async ({ code, text }) => {
    check(await inChromium(`${BARE} ${code}`), text);
  });

  test("a proxy that only has a `get` trap is never asked for a mark", async () => {
    const code = 'const v = new Proxy({ a: 1 }, { get() { throw new Error("ran"); } }); dbg(v);';
    expect(await inChromium(`${BARE} ${code}`)).toBe("{ a: 1 }");
  });
});

describe.each([
  ["its browser build", 'compatibilityDate = "2025-01-01"', { conditions: ["workerd", "worker", "browser"] }],
  [
    "its Node build",
    'compatibilityDate = "2026-01-01", compatibilityFlags = ["nodejs_compat"]',
    { platform: "node" },
  ],
])("in workerd, with %s", (_name, flags, options) => {
  test.each(rowsOf(WEB))("$name", async ({ code, text }) => {
    check(await inWorkerd(code, flags, options), text);
  });
});

test("where a trap cannot be intercepted, Svelte's state is marked as out of date", async () => {
  const text = await bareInNode(`import * as $ from "svelte/internal/client";
    const v = $.proxy({ n: 1 }); v.n++; Object.freeze(Map.prototype); dbg(v);`);
  expect(text).toBe("State <initial values> { n: 1 }");
});

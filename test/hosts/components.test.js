import { beforeAll, describe, expect, test } from "vitest";
import { casesIn, Project } from "../support/project.js";
import { consoleOf, freePort, hostPath, hostProject, IMPORT, NODES, textBelow, withServer } from "./hosts.js";

const vue = (markup, script = "<script setup>\nconst n = 1;\n</script>\n") =>
  `${script}<template>${markup}</template>\n`;
const row = (file, input, output = input, listed = false) => ({ name: input, file, input, output, listed });

const MORE = [
  row("A.vue", vue('<a @click="dbg(go)" @keyup.stop="dbg(1)" b />'), vue("<a @keyup.stop b />")),
  row(
    "A.vue",
    vue('<a @click="dbg(n); go()" :b=dbg(n) />{{dbg({ a: n })}}'),
    vue('<a @click="go()" :b=n />{{({ a: n })}}'),
  ),
  row(
    "A.vue",
    vue('<a v-for="dbg in xs" :b="dbg(1)" v-if="dbg(n)" /><a v-pre>{{ dbg(2) }}</a>'),
    vue('<a v-for="dbg in xs" :b="dbg(1)" v-if="n" /><a v-pre>{{ dbg(2) }}</a>'),
  ),
  row("A.vue", vue("{{ dbg(1) }}", "<script>export default { methods: { dbg() {} } };</script>")),
  row("A.vue", vue("{{ dbg(1) }}", '<script setup>defineProps(["dbg"]);</script>')),
  row("A.vue", vue('<a :[dbg(n)]="1" />', `<script setup>${IMPORT}</script>`), undefined, true),
  row(
    "A.svelte",
    "{#each xs as dbg}{dbg(1)}{/each}{#snippet s(dbg)}{dbg(2)}{/snippet}{#await p then dbg}{dbg(3)}{/await}{#if a}{@const dbg = f}{dbg(4)}{/if}",
  ),
  row(
    "A.svelte",
    '{#if dbg(a)}{@const b = dbg(a)}{dbg(/a/.test(b))}{/if}<a b="x{dbg(a)}" {...dbg(c)} on:click={() => dbg(go())} />',
    '{#if a}{@const b = a}{(/a/.test(b))}{/if}<a b="x{a}" {...c} on:click={() => go()} />',
  ),
  row(
    "A.svelte",
    '<style lang="scss">a { $b: 1; // c\n}</style><p>{dbg(1)}</p>',
    '<style lang="scss">a { $b: 1; // c\n}</style><p>{1}</p>',
  ),
  row("A.svelte", `<script>${IMPORT}</script><a use:dbg /><B {dbg} />`, undefined, true),
  row(
    "A.astro",
    "---\nconst é = 1;\n---\né{xs.map((n) => <b c={dbg(n)}>it's<br>{dbg(n + é) * 2}</b>)}{dbg(é) && <i {...dbg(r)} t=`${dbg(2)}` />}",
    "---\nconst é = 1;\n---\né{xs.map((n) => <b c={n}>it's<br>{(n + é) * 2}</b>)}{é && <i {...r} t=`${2}` />}",
  ),
  row("A.astro", "{xs.map((dbg) => <b>{dbg(1)}</b>)}<p>dbg(2)</p>"),
];

let project;
beforeAll(async () => {
  project = await hostProject();
});

async function checkRemoval(where, rows) {
  const names = rows.map(({ file }, index) => `rows/${index}/${file}`);
  where.write(Object.fromEntries(rows.map(({ input }, index) => [names[index], input])));
  const { stdout } = await where.run(NODES[24], [
    project.path("node_modules/dbg-scan/dist/cli.cjs"),
    "--remove",
    "--json",
    "rows",
  ]);
  const { errors, left } = JSON.parse(stdout);
  expect(errors).toEqual([]);
  for (const [index, { name, input, output, listed }] of rows.entries()) {
    expect.soft(where.read(names[index]), name).toBe(output);
    if (listed || input === output)
      expect
        .soft(
          left.some(({ file }) => file === names[index]),
          name,
        )
        .toBe(Boolean(listed));
  }
}

test("--remove, with each framework's compiler", () =>
  checkRemoval(project, [...casesIn("components.jsonl"), ...MORE]));

test("--remove, with Astro's earlier compiler", () => {
  const older = new Project().link("node_modules/@astrojs/compiler", hostPath("@astrojs/compiler"));
  return checkRemoval(
    older,
    [...casesIn("components.jsonl"), ...MORE].filter(({ file }) => file.endsWith(".astro")),
  );
});

test.each([
  ["beside <script src>", '<script src="./a.js"></script>', "code"],
  ["with this version of Vue", "", 'code.replace("Math", "_ctx.Math")'],
])("%s, a template's calls are left out with a warning", async (obstacle, script, compiled) => {
  const { stdout, stderr } = await new Project({
    "node_modules/vue/compiler-sfc.js": `const real = require(${JSON.stringify(hostPath("vue/compiler-sfc"))});
      module.exports = { ...real, compileTemplate(options) { const { code } = real.compileTemplate(options); return { code: ${compiled} }; } };`,
    "build.cjs": `require("dbg-scan/loader").call({ resourcePath: __dirname + "/A.vue", getOptions: () => ({ strip: false }), emitWarning: console.warn, callback: (_, code) => console.log(code) },
      ${JSON.stringify(vue("{{ dbg(1) }}", script))});`,
  }).node("build.cjs");
  expect(stdout.trim()).toBe(vue("{{ 1 }}", script).trim());
  expect(stderr).toContain(`${obstacle}, a template cannot reach the runtime`);
});

const PLUGIN = 'import dbgScan from "dbg-scan/vite";';
const RESULT = 'if (typeof window === "object") setTimeout(() => console.log("result"), 300);';
const VITE_OPTIONS = "{ plugins: [dbgScan({ terminal: false })], server: { fs: { strict: false } } }";

/** Each file has its calls in «…». `server` and `page` are what each side prints. */
const APPS = {
  SvelteKit: {
    binary: "vite/bin/vite.js",
    output: "build",
    caller: [
      "src/routes/+page.svelte",
      '<script>\nimport { total } from "../../cart.js";\nconst n = total(2);\n</script>\n{n}',
    ],
    files: {
      "package.json": '{ "type": "module" }',
      "svelte.config.js":
        'import adapter from "@sveltejs/adapter-static"; export default { kit: { adapter: adapter() } };',
      // Other hosts have put other versions of its dependencies at the top of node_modules.
      "vite.config.js": `${PLUGIN} import { sveltekit } from "@sveltejs/kit/vite"; const config = ${VITE_OPTIONS}; config.plugins.unshift(sveltekit()); config.ssr = { noExternal: ["cookie", "devalue", "set-cookie-parser"] }; export default config;`,
      "src/app.html":
        '<html><head><link rel="icon" href="data:,">%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
      "src/routes/+layout.js": "export const prerender = true;",
      "src/routes/+page.svelte": `<script lang="ts">\nimport Bare from "./Bare.svelte";\nlet n: number = «$state(2)»;\n${RESULT}\n</script>\n{#each «[n]» as x}<Bare />{/each}`,
      "src/routes/Bare.svelte": '<p title="a{«1 + 2»}">b</p>',
    },
    server: [
      "[src/routes/+page.svelte:3:17] $state(2) = 2 (number)",
      "[src/routes/+page.svelte:6:8] [n] = [2] (number[])",
      "[src/routes/Bare.svelte:1:13] 1 + 2 = 3 (number)",
    ],
  },
  Nuxt: {
    binary: "nuxt/bin/nuxt.mjs",
    output: ".output",
    caller: [
      "app/app.vue",
      '<script setup>\nimport { total } from "../cart.js";\nconst n = total(2);\n</script>\n<template>{{ n }}</template>',
    ],
    files: {
      "package.json": '{ "type": "module" }',
      "nuxt.config.js": `${PLUGIN} import forServer from "dbg-scan/rollup";
        export default { telemetry: false, devtools: { enabled: false }, compatibilityDate: "2026-01-01", vite: ${VITE_OPTIONS}, nitro: { rollupConfig: { plugins: [forServer()] } } };`,
      "app/app.vue": `<script setup lang="ts">\nconst n = await $fetch("/api/n");\n${RESULT}\n</script>\n<template><Child :n="«n &amp;&amp; n + 1»" /><Bare /></template>`,
      "app/components/Child.vue":
        '<script setup>\nconst props = «defineProps({ n: Number })»;\n</script>\n<template><p v-for="x in «[props.n]»">{{ x }}</p></template>',
      "app/components/Bare.vue": "<template><p>{{ «'a' + 1» }}</p></template>",
      "server/api/n.js": "export default defineEventHandler(() => «3 + 4»);",
    },
    server: [
      "[app/app.vue:5:22] n &amp;&amp; n + 1 = 8 (number)",
      "[app/components/Child.vue:2:15] defineProps({ n: Number }) = Proxy { n: 8 } (object)",
      "[app/components/Child.vue:4:26] [props.n] = [8] (number[])",
      "[app/components/Bare.vue:1:17] 'a' + 1 = \"a1\" (string)",
    ],
    only: ["[server/api/n.js:1:41] 3 + 4 = 7 (number)"],
  },
  Astro: {
    binary: "astro/bin/astro.mjs",
    output: "dist",
    caller: [
      "src/pages/index.astro",
      '---\nimport { total } from "../../cart.js";\nconst n = total(2);\n---\n{n}',
    ],
    files: {
      "package.json": '{ "type": "module" }',
      "astro.config.js": `${PLUGIN} export default { devToolbar: { enabled: false }, vite: ${VITE_OPTIONS} };`,
      "src/pages/index.astro": `---\nimport Bare from "../Bare.astro";\nconst xs = «[1 + 1]»;\n---\n<link rel="icon" href="data:,">{xs.map((x) => <b>{«x * 2»}</b>)}<Bare />\n<script is:inline>self.a = «5 + 1»;</script>\n<script>\nself.b = «6 + 1»; ${RESULT}</script>`,
      "src/Bare.astro": "<p>{«2 + 3»}</p>",
    },
    server: [
      "[src/pages/index.astro:3:12] [1 + 1] = [2] (number[])",
      "[src/pages/index.astro:5:51] x * 2 = 4 (number)",
      "[src/Bare.astro:1:5] 2 + 3 = 5 (number)",
    ],
    page: [
      "[src/pages/index.astro:6:28] 5 + 1 = 6 (number)",
      "[src/pages/index.astro:8:10] 6 + 1 = 7 (number)",
    ],
  },
};

describe.each(Object.entries(APPS))(
  "%s",
  (_name, { binary, output, caller, files, server, page = server, only = [] }) => {
    const env = {
      NO_COLOR: "1",
      ASTRO_TELEMETRY_DISABLED: "1",
      NUXT_TELEMETRY_DISABLED: "1",
    };
    let app;
    beforeAll(async () => {
      app = await hostProject();
      for (const [name, text] of Object.entries(files))
        app.write({ [name]: text.replaceAll("«", "dbg(").replaceAll("»", ")") });
    });

    test("prints from scripts and markup, on the server and in the page", async () => {
      const child = app.start(
        NODES[24],
        [hostPath(binary), "dev", "--host", "127.0.0.1", "--port", await freePort()],
        { env },
      );
      await withServer(child, async (url, printed) => {
        await expect
          .poll(async () => (await fetch(url)).status, { timeout: 90_000, interval: 1000 })
          .toBe(200);
        expect(await consoleOf(url)).toEqual(expect.arrayContaining(page));
        for (const line of [...server, ...only]) expect(printed()).toContain(line);
      });
    });

    test("--trace needs no plugin, and gives the caller's own line", async () => {
      const bare = await hostProject();
      for (const [name, text] of Object.entries(files))
        bare.write({
          [name]: text
            .replace(/[«»]/g, "")
            .replace(/import (\w+) from "dbg-scan\/\w+"/g, "const $1 = () => null"),
        });
      bare.write({ [caller[0]]: caller[1], "cart.js": "export function total(n) {\n  return n * 2;\n}" });
      const serve = [NODES[24], hostPath(binary), "dev", "--host", "127.0.0.1", "--port", await freePort()];
      const child = bare.start(
        NODES[24],
        ["node_modules/dbg-scan/dist/cli.cjs", "--trace", "total", "--", ...serve],
        { env },
      );
      await withServer(child, async (url, printed) => {
        await expect
          .poll(async () => (await fetch(url)).status, { timeout: 90_000, interval: 1000 })
          .toBe(200);
        await expect.poll(printed).toContain(" 2 | return n * 2;");
        expect(printed()).toContain(`[cart.js:1:8 (total)] total(n = 2), called at ${caller[0]}:3\n`);
      });
    });

    test("builds with no trace of the calls", async () => {
      const { stdout, stderr } = await app.must(NODES[24], [hostPath(binary), "build"], { env });
      expect(stdout + stderr).not.toMatch(/\(number\)|dbg-scan:/);
      expect(textBelow(app.path(output), /^(?!.*node_modules).*\.(?:m?js|html)$/)).not.toMatch(
        /\bdbg[(.]|dbg-scan\/1/,
      );
    }, 300_000);

    test("gets its files back from --remove", async () => {
      const folders = [...new Set(Object.keys(files).map((name) => name.split("/")[0]))];
      await app.must(NODES[24], ["node_modules/dbg-scan/dist/cli.cjs", "--remove", ...folders]);
      for (const [name, text] of Object.entries(files))
        expect(app.read(name)).toBe(text.replace(/[«»]/g, ""));
    });
  },
);

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import loader from "dbg-scan/loader";
import { expect, test } from "vitest";
import { readUnits } from "../../syntax/read/units.js";
import { markupExpressionsOf } from "../../syntax/tree/markup-expression.js";
import { rootPath, walk } from "../../syntax/tree/tree.js";
import { Project } from "../support/project.js";
import { withMarks } from "../support/round-trip.js";
import { hostPath } from "./hosts.js";

const require = createRequire(import.meta.url);

/** What each framework makes of a component, less its white space. Each throws on a mistake. */
const COMPILE = {
  vue(text) {
    const { parse, compileTemplate } = require("vue/compiler-sfc");
    const { descriptor, errors } = parse(text);
    const { template, script, scriptSetup } = descriptor;
    const result =
      template &&
      compileTemplate({
        source: template.content,
        id: "a",
        filename: "a.vue",
        compilerOptions: { expressionPlugins: ["typescript"] },
      });
    if (errors.length + (result?.errors.length ?? 0) > 0) throw errors[0] ?? result.errors[0];
    return [result?.code, script?.content, scriptSetup?.content].join();
  },
  svelte: (text) => require("svelte/compiler").compile(text, { cssHash: () => "a" }).js.code,
  astro: (text) =>
    require("@astrojs/compiler-rs")
      .transform(text, { scopedStyleStrategy: "class" })
      .code.replace(/astro-\w{8}/g, ""),
};

/** Places that take a variable, or a call of a particular kind, and not any value. */
const NOT_A_VALUE = /(?:v-model[\w:.-]*="|bind:\w+=\{|@render |\n)$/;

/** The text with each expression of the markup, and the arguments of each call, wrapped. */
function wrapped(text, file) {
  const marks = [];
  const wrap = ({ type, start, end }) =>
    /Spread|Sequence|Block/.test(type) || marks.push([start, "dbg("], [end, ")"]);
  for (const { program } of readUnits(text, file)) {
    for (const { expression, extra } of markupExpressionsOf(program))
      if (extra.kind !== "handler" && !NOT_A_VALUE.test(text.slice(0, extra.start))) wrap(expression);
    walk(rootPath(program), ({ node }) => {
      const isMacro = /^(?:define|withDefaults|\$)/.test(
        node.callee?.name ?? node.callee?.object?.name ?? "",
      );
      if (node.type === "CallExpression" && !isMacro && node.callee.type !== "Import")
        node.arguments.forEach(wrap);
    });
  }
  return [withMarks(text, marks), marks.length / 2];
}

function built(text, file, strip) {
  let result;
  const callback = (error, code) => (result = error ?? code);
  loader.call({ resourcePath: file, getOptions: () => ({ strip }), callback }, text);
  return result;
}

test.each([
  ["vue", ["reka-ui/src", "nuxt/dist"], 1000],
  ["svelte", ["bits-ui/dist"], 500],
  ["astro", ["astro/components"], 20],
])(
  "real %s components compile with calls, compile as before once stripped, and get their bytes back",
  async (kind, folders, least) => {
    const project = new Project();
    for (const name of ["vue", "svelte", "astro"]) project.link(`node_modules/${name}`, hostPath(name));
    const squeezed = (text) => COMPILE[kind](text).replace(/\s+/g, "");
    const originals = new Map();
    let calls = 0;
    for (const path of folders.flatMap((folder) =>
      readdirSync(hostPath(folder), { recursive: true }).map((name) => hostPath(join(folder, name))),
    )) {
      if (!path.endsWith(`.${kind}`)) continue;
      const name = `${originals.size}/${basename(path)}`;
      const text = readFileSync(path, "utf8");
      const [withCalls, count] = wrapped(text, project.path(name));
      calls += count;
      originals.set(name, text);
      project.write({ [name]: withCalls });
      const instrumented = built(withCalls, project.path(name), false);
      expect(instrumented.split(".$at(").length - 1, path).toBe(count);
      expect(() => COMPILE[kind](instrumented), path).not.toThrow();
      expect(squeezed(built(withCalls, project.path(name), true)), path).toBe(squeezed(text));
    }
    expect((await project.cli(["--remove"])).stderr).toBe("");
    for (const [name, text] of originals) expect(project.read(name), name).toBe(text);
    expect(calls).toBeGreaterThan(least);
  },
);

import { createRequire } from "node:module";
import { resolve } from "node:path";
import { readAstro } from "./astro.js";
import type { Component, Framework } from "./component.js";
import { readSvelte } from "./svelte.js";
import { scanComponent } from "./tags.js";
import { readVue } from "./vue.js";

/** Where each compiler may be. Under pnpm, one that the project does not name is found from the package that does. */
const COMPILERS: Record<Framework, [name: string, through?: string][]> = {
  vue: [["vue/compiler-sfc"], ["vue/compiler-sfc", "nuxt"], ["@vue/compiler-sfc"]],
  svelte: [["svelte/compiler"]],
  astro: [
    ["@astrojs/compiler-rs", "astro"],
    ["@astrojs/compiler/sync", "astro"],
    ["@astrojs/compiler-rs"],
    ["@astrojs/compiler/sync"],
  ],
  html: [],
};

const READERS = { vue: readVue, svelte: readSvelte, astro: readAstro, html: undefined };

function compilerFor(file: string, framework: Framework): unknown {
  for (const from of [resolve(file), resolve("package.json")]) {
    for (const [name, through] of COMPILERS[framework]) {
      try {
        const load = createRequire(from);
        return (through ? createRequire(load.resolve(`${through}/package.json`)) : load)(name);
      } catch {
        continue;
      }
    }
  }
  return undefined;
}

/** Asks the project's own compiler where a component's code is. Without it, only the scripts are found. */
export function readComponent(text: string, file: string, framework: Framework): Component {
  const compiler = compilerFor(file, framework);
  try {
    const component = compiler ? READERS[framework]?.(text, compiler as never) : undefined;
    if (component) return { ...component, scripts: component.scripts.sort((a, b) => a.start - b.start) };
  } catch {
    // The markup has a mistake, or the compiler is of a version that we do not know.
  }
  return scanComponent(text, framework);
}

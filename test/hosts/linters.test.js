import { beforeAll, expect, test } from "vitest";
import { casesIn, ROOT } from "../support/project.js";
import { hostPath, hostProject, NODES } from "./hosts.js";

const ROWS = [...casesIn("removal.jsonl"), ...casesIn("everyday-removal.jsonl")];

let project;
beforeAll(async () => {
  project = await hostProject();
});

/** Each row is a project by itself, since one file's globals bear on the others. */
const written = (folder) =>
  ROWS.map(({ file, input }, index) => {
    project.write({ [`${folder}/${index}/${file}`]: input, [`${folder}/${index}/.git/HEAD`]: "" });
    return `${folder}/${index}/${file}`;
  });

const ESLINT_10 = `${ROOT}/node_modules/eslint/bin/eslint.js`;

test.each([
  ["ESLint 9", [hostPath("eslint9/bin/eslint.js"), "--fix"]],
  ["ESLint 10", [ESLINT_10, "--fix"]],
  ["oxlint", [hostPath("oxlint/bin/oxlint"), "--fix", "-A", "correctness"]],
])("%s --fix gives the CLI's result", async (name, args) => {
  const names = written(name);
  project.write({
    "eslint.config.mjs": `import dbgScan from "dbg-scan/eslint"; import { parser } from "${ROOT}/node_modules/typescript-eslint/dist/index.js";
      export default [dbgScan.configs.recommended, { files: ["**/*.{js,cjs,jsx,ts,tsx}"], languageOptions: { parser }, linterOptions: { reportUnusedDisableDirectives: "off" } }];`,
    ".oxlintrc.json": '{ "jsPlugins": ["dbg-scan/eslint"], "rules": { "dbg-scan/no-dbg": "error" } }',
  });
  await project.run(NODES[24], [...args, ...names]);
  const squeezed = (text, loose) => (loose ? text.replace(/\s/g, "") : text);
  for (const [index, { name: row, output, loose }] of ROWS.entries())
    expect.soft(squeezed(project.read(names[index]), loose), row).toBe(squeezed(output, loose));
});

test("the recommended config declares the globals, reports each call, and leaves one that is switched off", async () => {
  project.write({
    "own/eslint.config.mjs":
      'import dbgScan from "dbg-scan/eslint"; export default [dbgScan.configs.recommended, { rules: { "no-undef": "error" } }];',
    "own/.git/HEAD": "",
    "own/a.js": "dbg(1);\n// eslint-disable-next-line dbg-scan/no-dbg\ndbg(2);\n",
  });
  const [{ messages }] = JSON.parse(
    (await project.node([ESLINT_10, "--format=json", "a.js"], { cwd: "own" })).stdout,
  );
  expect(messages).toMatchObject([
    { ruleId: "dbg-scan/no-dbg", line: 1, column: 1, endColumn: 7, message: "Remove dbg before you commit." },
  ]);
  await project.must(process.execPath, [ESLINT_10, "--fix", "a.js"], { cwd: "own" });
  expect(project.read("own/a.js")).toBe("// eslint-disable-next-line dbg-scan/no-dbg\ndbg(2);\n");
});

test("the fix leaves what a comment in a Vue template has switched off", async () => {
  const template = (last) => `<template>
  <!-- eslint-disable-next-line dbg-scan/no-dbg -->
  <p>{{ dbg(1) }}</p>
  <!-- eslint-disable -->
  <p>{{ dbg(2) }}</p>
  <!-- eslint-enable -->
  <p>{{ ${last} }}</p>
</template>
`;
  project.write({
    "vue/eslint.config.mjs": `import dbgScan from "dbg-scan/eslint"; import vue from "eslint-plugin-vue";
      export default [...vue.configs["flat/base"], dbgScan.configs.recommended];`,
    "vue/.git/HEAD": "",
    "vue/a.vue": template("dbg(3)"),
  });
  await project.must(process.execPath, [ESLINT_10, "--fix", "a.vue"], { cwd: "vue" });
  expect(project.read("vue/a.vue")).toBe(template("3"));
});

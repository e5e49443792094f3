import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import redos from "eslint-plugin-redos";
import globals from "globals";
import tseslint from "typescript-eslint";

const folders = ["syntax", "runtime", "babel-plugin", "cli", "integrations"];

/** The folders inside two of those. Each may run code only from the ones before it. */
const STAGES = {
  syntax: "tree read find files sites removal instrument text outputs",
  runtime:
    "description render host values known shapes templates walker settings output changes calls traces entries",
};

/** A folder may import itself and the paths in `allowed`. */
function layer(folder, allowed) {
  const others = folders.filter((other) => other !== folder).join("|");
  const exceptions = allowed.map((path) => `(?!${path})`).join("");
  const message = "See docs/architecture.md.";
  const outward = { regex: `^(\\.\\./)+${exceptions}(${others})/`, message };
  const restrict = (files, ...patterns) => ({
    files: [`${files}/**`],
    rules: { "no-restricted-imports": ["error", { patterns: [outward, ...patterns] }] },
  });
  const stages = STAGES[folder]?.split(" ") ?? [];
  const later = (index) => `^(\\.\\./)+(${stages.slice(index + 1).join("|")})/`;
  return [
    restrict(folder),
    ...stages
      .slice(0, -1)
      .map((stage, index) =>
        restrict(`${folder}/${stage}`, { regex: later(index), allowTypeImports: true, message }),
      ),
  ];
}

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { "no-control-regex": "off" } },
  {
    files: folders.map((folder) => `${folder}/**/*.ts`),
    extends: [tseslint.configs.strict],
    plugins: { "import-x": importX, redos },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts", ".js"] } })],
    },
    rules: {
      // A pattern that is run on a user's text must take time in proportion to it.
      "redos/no-vulnerable": ["error", { timeout: 3000 }],
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      // A `require` is how a module stays unloaded until its first use.
      "@typescript-eslint/no-require-imports": "off",
    },
  },
  { files: ["test/**/*.ts"], extends: [tseslint.configs.recommended] },
  layer("syntax", []),
  layer("runtime", ["syntax/sites/(site|template-grammar)\\.js"]),
  layer("babel-plugin", ["syntax/"]),
  layer("cli", ["syntax/"]),
  layer("integrations", ["syntax/"]),
);

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import redos from "eslint-plugin-redos";
import globals from "globals";
import tseslint from "typescript-eslint";

const folders = ["syntax", "runtime", "babel-plugin", "cli", "integrations"];

/** A folder may import itself and the paths in `allowed`. */
function layer(folder, allowed) {
  const others = folders.filter((other) => other !== folder).join("|");
  const exceptions = allowed.map((path) => `(?!${path})`).join("");
  const pattern = { regex: `^(\\.\\./)+${exceptions}(${others})/`, message: "See docs/architecture.md." };
  return { files: [`${folder}/**`], rules: { "no-restricted-imports": ["error", { patterns: [pattern] }] } };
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

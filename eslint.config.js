import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import redos from "eslint-plugin-redos";
import globals from "globals";
import tseslint from "typescript-eslint";

const folders = ["protocol", "syntax", "runtime", "report", "babel-plugin", "cli", "integrations"];

/** The folders inside some of those. Each may run code only from the ones before it, and none from the files beside them. */
const STAGES = {
  syntax: "tree read find project maps sites record probes removal instrument text outputs",
  runtime: "render host inspect output diff secrets kept views trace call-tree links calls entries",
  "runtime/inspect": "core builtins known shapes templates",
  "runtime/views": "text steps tree chain",
};

/** A folder may import itself and the paths in `allowed`. */
function layer(folder, allowed) {
  const others = folders.filter((other) => other !== folder).join("|");
  const exceptions = allowed.map((path) => `(?!${path})`).join("");
  const message = "See ARCHITECTURE.md.";
  const outward = { regex: `^(\\.\\./)+${exceptions}(${others})/`, message };
  const restrict = (files, ...patterns) => ({
    files: [`${files}/**`],
    rules: { "no-restricted-imports": ["error", { patterns: [outward, ...patterns] }] },
  });
  const ordered = (parent, ...inherited) =>
    (STAGES[parent]?.split(" ") ?? []).flatMap((stage, index, stages) => {
      const later = ["\\.\\./[^/]+\\.js$", ...stages.slice(index + 1).map((name) => `(\\.\\./)+${name}/`)];
      const isNested = `${parent}/${stage}` in STAGES || parent === "syntax";
      const regex = `^(${later.slice(isNested ? 1 : 0).join("|") || "$"})`;
      const patterns = [...inherited, { regex, allowTypeImports: true, message }];
      return [restrict(`${parent}/${stage}`, ...patterns), ...ordered(`${parent}/${stage}`, ...patterns)];
    });
  return [restrict(folder), ...ordered(folder)];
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
  layer("protocol", ["syntax/sites/site\\.js", "runtime/types\\.js"]),
  layer("syntax", ["protocol/"]),
  layer("report", ["protocol/", "runtime/", "syntax/(sites/site|probes/places|tree/group-by)\\.js"]),
  layer("runtime", [
    "syntax/sites/(site|template-grammar)\\.js",
    "syntax/maps/comment\\.js",
    "syntax/outputs/locator-types\\.js",
    "syntax/tree/group-by\\.js",
    "syntax/project/glob\\.js",
    "protocol/",
  ]),
  layer("babel-plugin", ["protocol/", "syntax/", "integrations/run/"]),
  layer("cli", ["protocol/", "syntax/", "report/", "integrations/cache/"]),
  layer("integrations", ["protocol/", "syntax/", "runtime/", "report/"]),
);

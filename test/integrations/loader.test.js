import { resolve } from "node:path";
import loader from "dbg-scan/loader";
import { expect, test } from "vitest";

function load(code, file, mode) {
  let result;
  loader.call(
    {
      resourcePath: resolve(file),
      mode,
      getOptions: () => ({}),
      callback: (_error, text) => (result = text),
    },
    code,
  );
  return result.replace(/"\{\\"file.*?\}"/g, "site");
}

test("other syntax is left for the bundler, and a pragma stays first", () => {
  const code = "/** @jsxImportSource preact */\nenum E { A }\nconst a: E = dbg(<p />);";
  expect(load(code, "a.tsx", "development").replace(/\s+/g, " ")).toBe(
    '/** @jsxImportSource preact */import { dbg } from "dbg-scan"; enum E {A,} const a: E = dbg.$at(site, <p />);',
  );
});

test("a file with no call of ours is not printed afresh", () => {
  const code = "const dbg   = debug( 'app' ); dbg( 1 )";
  expect(load(code, "a.js", "production")).toBe(code);
});

test("a component keeps its lines, its comments, and the import that its markup needs", () => {
  const code =
    '<p>{dbg(n)}</p>\n<script>\nimport { dbg } from "dbg-scan";\ndbg(1);\n// svelte-ignore a\nlet n = dbg(2);\n</script>\n<b />';
  expect(load(code, "a.svelte", "production")).toBe(code.replace("dbg(1);", "").replace("dbg(2)", "2"));
});

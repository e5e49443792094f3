import { SourceMap } from "node:module";
import { resolve } from "node:path";
import loader from "dbg-scan/loader";
import { expect, test } from "vitest";

function run(code, file, mode) {
  let result;
  const callback = (error, text, map) => (result = { error, text, map });
  loader.call({ resourcePath: resolve(file), mode, getOptions: () => ({}), callback }, code);
  return result;
}

const load = (...args) => run(...args).text.replace(/"\{\\"file.*?\}"/g, "site");

test("other syntax is left for the bundler, and a pragma stays first", () => {
  const code = "/** @jsxImportSource preact */\nenum E { A }\nconst a: E = dbg(<p />);";
  expect(load(code, "a.tsx", "development")).toBe(
    '/** @jsxImportSource preact */\nimport { dbg } from "dbg-scan"; enum E { A }\nconst a: E = dbg.$at(site, <p />);',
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

test("bytes outside a call stay as typed, every line stays where it was, and the map is exact", () => {
  const code =
    "module.exports  =  function ( ) {\n  return dbg(\n    first, // why\n  )  +  second\n}\nthird";
  for (const mode of ["development", "production"]) {
    const { text, map } = run(code, "a.cjs", mode);
    const lines = text.split("\n");
    expect(lines[0]).toMatch(/module\.exports {2}= {2}function \( \) \{$/);
    for (const [word, line, column] of [
      ["first", 2, 4],
      ["second", 3, 8],
      ["third", 5, 0],
    ]) {
      expect(new SourceMap(map).findEntry(line, lines[line].lastIndexOf(word))).toMatchObject({
        originalLine: line,
        originalColumn: column,
      });
    }
  }
});

test.each([
  [
    "a.js",
    "dbg(1); const = ;",
    /a\.js:1:15: the file is left as it is[^]*a\.js:1:1: so this call cannot be stripped/,
  ],
  ["a.vue", '<template lang="pug">\np {{ dbg(1) }}\n</template>', /a\.vue:2:6: .* would throw/],
])(
  "a call in %s that cannot be stripped, and would throw, fails a production build",
  (file, code, message) => {
    expect(run(code, file, "production").error.message).toMatch(message);
  },
);

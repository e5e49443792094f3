// Rewrites the picture, and each block between <!-- show WHAT --> and <!-- end -->. With --check, only says what is stale.
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { pictureOf } from "./picture.js";

const root = join(import.meta.dirname, "..");
const read = (name) => (existsSync(join(root, name)) ? readFileSync(join(root, name), "utf8") : "");
const fence = (language, text) => `\`\`\`${language}\n${text.trimEnd()}\n\`\`\``;

function run(args, env = {}, cwd = join(root, "examples")) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd,
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed:\n${stderr}`);
  return { stdout, stderr };
}

const outputOf = (name, env) => run(["--import", "dbg-scan/register", name], env).stderr;

/** Runs Node beside a file a.js. Its folder is inside the package, so that it can import us by name. */
function runOn(code, args) {
  const folder = mkdtempSync(join(root, "examples/.draft-"));
  try {
    // As a repository of its own, it keeps a removal's undo record out of the real one.
    mkdirSync(join(folder, ".git"));
    writeFileSync(join(folder, "a.js"), code);
    return { ...run(args, {}, folder), code: readFileSync(join(folder, "a.js"), "utf8") };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const codeIn = (block) => /```js\n([^]*?)```/.exec(block)[1];

/** Each makes a block from the name in its comment, or from the code that the block starts with. */
const BLOCKS = {
  printed(_, block) {
    const { stdout, stderr } = runOn(codeIn(block), ["--import", "dbg-scan/register", "a.js"]);
    return `${fence("js", codeIn(block))}\n\n${fence("text", stderr + stdout)}`;
  },
  removed(_, block) {
    const { stdout, code } = runOn(codeIn(block), [join(root, "dist/cli.cjs"), "--remove", "a.js"]);
    return [
      fence("js", codeIn(block)),
      fence("text", `$ npx dbg-scan --remove\n${stdout}`),
      fence("js", code),
    ].join("\n\n");
  },
  source: (name) => fence("js", read(`examples/${name}`)),
  output: (name) => fence("text", outputOf(name)),
  beside(name) {
    const { stdout, stderr } = run(["--import", "dbg-scan/register", name]);
    return fence("text", `// console.log(order)\n${stdout}\n// dbg(order)\n${stderr}`);
  },
  example: (name) => `${BLOCKS.source(name)}\n\n${BLOCKS.output(name)}`,
  help: () => fence("text", run([join(root, "dist/cli.cjs"), "--help"]).stdout),
};

/** A span's timings differ from run to run, and that alone does not make a page stale. */
const timeless = (text) => text.replace(/\[ [\d.]+[mµ]?s \| [\d.% /]+\]/g, "");

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const fresh = pages.map((page) => [
  page,
  read(page).replace(
    /(<!-- show (\w+) ?(\S*) -->)([^]*?)<!-- end -->/g,
    (_, start, kind, name, block) => `${start}\n\n${BLOCKS[kind](name, block)}\n\n<!-- end -->`,
  ),
]);
fresh.push(["docs/output.svg", pictureOf(outputOf("cart.js", { FORCE_COLOR: "1" }))]);

for (const [name, text] of fresh) {
  if (timeless(text) === timeless(read(name))) continue;
  if (process.argv.includes("--check")) {
    console.error(`${name} is stale: run "npm run docs"`);
    process.exitCode = 1;
  } else writeFileSync(join(root, name), text);
}

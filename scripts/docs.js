// Rewrites the picture, and each block between <!-- show WHAT --> and <!-- end -->. With --check, only says what is stale.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pictureOf } from "./picture.js";

const root = join(import.meta.dirname, "..");
const read = (name) => (existsSync(join(root, name)) ? readFileSync(join(root, name), "utf8") : "");
const fence = (language, text) => `\`\`\`${language}\n${text.trimEnd()}\n\`\`\``;

function run(args, env = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: join(root, "examples"),
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed:\n${stderr}`);
  return { stdout, stderr };
}

const outputOf = (name, env) => run(["--import", "dbg-scan/register", name], env).stderr;

const BLOCKS = {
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
    /(<!-- show (\w+) ?(\S*) -->)[^]*?<!-- end -->/g,
    (_, start, kind, name) => `${start}\n\n${BLOCKS[kind](name)}\n\n<!-- end -->`,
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

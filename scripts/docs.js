// Rewrites the picture, and each block between <!-- show WHAT --> and <!-- end -->. With --check, only says what is stale.
import { spawnSync } from "node:child_process";
import {
  cpSync,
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

/** Does some work in a new folder. That is inside the package, so that its files can import us by name. */
function inDraft(work) {
  const folder = mkdtempSync(join(root, "examples/.draft-"));
  try {
    // As a repository of its own, it keeps a removal's undo record out of the real one.
    mkdirSync(join(folder, ".git"));
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs Node beside a file a.js. */
const runOn = (code, args) =>
  inDraft((folder) => {
    writeFileSync(join(folder, "a.js"), code);
    return { ...run(args, {}, folder), code: readFileSync(join(folder, "a.js"), "utf8") };
  });

/** In a transcript, a command that ends so is stopped once its process has been seen to be busy. */
const STOP = / +# then Ctrl-C$/;
const stopped = (script) =>
  `setsid ${script} & until grep -qs '"busy":{' "$TMPDIR"/*/events.jsonl; do sleep 0.1; done; kill -s TERM -- -$!; wait`;

/** Runs shell commands in a copy of examples/shop, and gives each with what it printed. Of ours, that is its stderr. */
const transcriptOf = (commands) =>
  inDraft((cwd) => {
    cpSync(join(root, "examples/shop"), cwd, { recursive: true });
    const env = { PATH: process.env.PATH, CLI: join(root, "dist/cli.cjs"), TMPDIR: join(cwd, ".git") };
    const shell = (script) => spawnSync("bash", ["--norc", "-c", script], { cwd, env, encoding: "utf8" });
    shell(
      "git init -q && git add -A && git -c user.name=docs -c user.email=docs@example.com commit -qm start",
    );
    cpSync(join(root, "node_modules/qs"), join(cwd, "node_modules/qs"), { recursive: true });
    return commands.map((command) => {
      const script = command.replace("npx dbg-scan", 'node "$CLI"');
      const { stdout, stderr } = shell(STOP.test(script) ? stopped(script.replace(STOP, "")) : script);
      return `$ ${command}\n${script === command ? stdout : ""}${stderr}`;
    });
  });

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
  commands: (_, block) => fence("console", transcriptOf(block.match(/(?<=^\$ ).*/gm)).join("")),
  /** Commands that must work, though the page does not show what they print. */
  checked(_, block) {
    for (const text of transcriptOf(block.match(/^npx .*/gm).map((command) => `${command} 1>&2`)))
      if (!/^(?:FAILED |\[\S+:\d|\d+ calls?|Removed )/m.test(text)) throw new Error(`no answer from ${text}`);
    return block.trim();
  },
  /** A report on the example app, as its test has pinned it. */
  pinned: (name) => fence("text", read(`test/fixtures/orders-app/${name}.txt`)),
  source: (name) => fence("js", read(`examples/${name}`)),
  output: (name) => fence("text", outputOf(name)),
  example: (name) => `${BLOCKS.source(name)}\n\n${BLOCKS.output(name)}`,
  help: () => fence("text", run([join(root, "dist/cli.cjs"), "--help"]).stdout),
};

/** Timings differ from run to run, and Node's own frames from version to version. That does not make a page stale. */
const timeless = (text) =>
  text
    .replace(/\[ [\d.]+[mµ]?s \| [\d.% /]+\]|\d+ frames? in Node|Busy for \d+|[\d.]+ m?s\b/g, "")
    .replace(/ {2,}/g, "  ");

const pages = [
  "README.md",
  "skills/dbg-scan/SKILL.md",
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

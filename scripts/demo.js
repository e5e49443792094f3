// Takes a copy of examples/cart.js through the whole cycle, and then shows the report of a failing test.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { transformFileSync } from "@babel/core";

const root = join(import.meta.dirname, "..");
const cwd = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "dbg-scan-demo-")));
const file = join(cwd, "cart.js");

const heading = (text) => console.log(`\n== ${text}\n`);
const showFile = () => console.log(fs.readFileSync(file, "utf8").trim());

function run(shown, args, { folder = ".", wanted = 0 } = {}) {
  console.log(`$ ${shown}`);
  const env = { ...process.env, NODE_ENV: "development" };
  // Of a test runner, only our report is shown.
  const stdio = ["ignore", wanted === 0 ? 1 : "ignore", 1];
  const { status } = spawnSync(process.execPath, args, { cwd: join(cwd, folder), env, stdio });
  if (status !== wanted) throw new Error(`${shown} exited with ${status}`);
}

const cli = (words, options) =>
  run(`npx dbg-scan ${words}`.trim(), [join(root, "dist/cli.cjs"), ...(words.match(/\S+/g) ?? [])], options);

try {
  fs.mkdirSync(join(cwd, "node_modules"));
  fs.symlinkSync(root, join(cwd, "node_modules/dbg-scan"), "junction");
  fs.writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  fs.copyFileSync(join(root, "examples/cart.js"), file);

  heading("Why do tea and cake cost 48?");
  showFile();

  heading("Print: one price is a string");
  run("node --import dbg-scan/register cart.js", ["--import", "dbg-scan/register", "cart.js"]);

  heading("Strip: what Babel builds for production");
  console.log(transformFileSync(file, { cwd, envName: "production", plugins: ["dbg-scan/babel"] }).code);

  heading("List");
  cli("");

  heading("Remove: parentheses go where they are needed, and the program does the same");
  cli("--remove");
  showFile();
  console.log();
  run("node cart.js", ["cart.js"]);

  heading("Or edit nothing, and start from a red test");
  fs.cpSync(join(root, "examples/shop"), join(cwd, "shop"), { recursive: true });
  cli("--failed -- node --test vat.test.js", { folder: "shop", wanted: 1 });

  heading("Where the wrong value came from");
  cli("--why -- node --test vat.test.js", { folder: "shop", wanted: 1 });

  heading("The steps of the first lead: no VAT is known for GB");
  cli("--failed --trace cart.js:3 -- node --test vat.test.js", { folder: "shop", wanted: 1 });
} finally {
  fs.rmSync(cwd, { recursive: true, force: true });
}

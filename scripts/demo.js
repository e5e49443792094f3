// Takes a copy of examples/cart.js through the whole cycle, and then traces it with no edit.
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

function run(shown, ...args) {
  console.log(`$ ${shown}`);
  const env = { ...process.env, NODE_ENV: "development" };
  const { status } = spawnSync(process.execPath, args, { cwd, env, stdio: ["ignore", 1, 1] });
  if (status !== 0) throw new Error(`${shown} exited with ${status}`);
}

try {
  fs.mkdirSync(join(cwd, "node_modules"));
  fs.symlinkSync(root, join(cwd, "node_modules/dbg-scan"), "junction");
  fs.writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  fs.copyFileSync(join(root, "examples/cart.js"), file);

  heading("Why do tea and cake cost 48?");
  showFile();

  heading("Print: one price is a string");
  run("node --import dbg-scan/register cart.js", "--import", "dbg-scan/register", "cart.js");

  heading("Strip: what Babel builds for production");
  console.log(transformFileSync(file, { cwd, envName: "production", plugins: ["dbg-scan/babel"] }).code);

  heading("List");
  run("npx dbg-scan", join(root, "dist/cli.cjs"));

  heading("Remove: parentheses go where they are needed, and the program does the same");
  run("npx dbg-scan --remove", join(root, "dist/cli.cjs"), "--remove");
  showFile();
  console.log();
  run("node cart.js", "cart.js");

  heading("Or look inside with no edit at all");
  run(
    "npx dbg-scan --trace total -- node cart.js",
    join(root, "dist/cli.cjs"),
    "--trace",
    "total",
    "--",
    process.execPath,
    "cart.js",
  );
} finally {
  fs.rmSync(cwd, { recursive: true, force: true });
}

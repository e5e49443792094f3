import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

export const ROOT = join(import.meta.dirname, "../..");
export const CLI = join(ROOT, "dist/cli.cjs");

export const STOPPED_CLOCK = pathToFileURL(join(import.meta.dirname, "stopped-clock.js")).href;

const GIT = {
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "test",
  GIT_COMMITTER_EMAIL: "test@example.com",
};

const made = [];

export function removeProjects() {
  for (const folder of made.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

/** A folder outside the checkout, with ways to run real processes in it. */
export class Project {
  constructor(files = {}, { link = true } = {}) {
    this.root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "dbg-scan-")));
    made.push(this.root);
    if (link) this.link("node_modules/dbg-scan", ROOT);
    this.write(files);
  }

  path(name = ".") {
    return join(this.root, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content);
    }
    return this;
  }

  link(name, target) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.symlinkSync(target, this.path(name));
    return this;
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  read(name, encoding = "utf8") {
    return fs.readFileSync(this.path(name), encoding);
  }

  start(command, args, { env, cwd, ...options } = {}) {
    return spawn(command, args, { cwd: this.path(cwd), env: { ...process.env, ...GIT, ...env }, ...options });
  }

  run(command, args, { input, encoding = "utf8", ...options } = {}) {
    const child = this.start(command, args, options);
    const chunks = { stdout: [], stderr: [] };
    for (const name of Object.keys(chunks)) child[name].on("data", (chunk) => chunks[name].push(chunk));
    child.stdin.on("error", () => {}).end(input);
    const text = (name) => Buffer.concat(chunks[name]).toString(encoding);
    return new Promise((resolve, reject) => {
      child.on("error", reject);
      child.on("close", (status) => resolve({ status, stdout: text("stdout"), stderr: text("stderr") }));
    });
  }

  /** As `run`, but a failure is thrown. */
  async must(command, args, options) {
    const result = await this.run(command, args, options);
    if (result.status !== 0)
      throw new Error(`${command} ${args.join(" ")}: ${result.status}\n${result.stdout}${result.stderr}`);
    return result;
  }

  node(args, options) {
    return this.run(process.execPath, [args].flat(), options);
  }

  registered(args, options) {
    return this.node(["--import", "dbg-scan/register", args].flat(), options);
  }

  cli(args = [], options) {
    return this.node([CLI, ...args], options);
  }

  /** `$NODE` and `$CLI` are set for the script. */
  shell(script, options) {
    return this.run("bash", ["-c", script], {
      ...options,
      env: { NODE: process.execPath, CLI, ...options?.env },
    });
  }

  /** Runs a script with a terminal for all its streams, through util-linux's `script`. */
  onTerminal(script, options) {
    const env = { TERM: "xterm", NODE: process.execPath, CLI, ...options?.env };
    return this.run("script", ["-qec", script, "/dev/null"], { ...options, env });
  }

  async git(...args) {
    return (await this.must("git", args)).stdout;
  }

  async commitAll() {
    await this.git("init", "-q");
    fs.appendFileSync(this.path(".git/info/exclude"), "node_modules\n");
    await this.git("add", "-A");
    await this.git("commit", "-qm", "start", "--allow-empty");
    return this;
  }
}

export function casesIn(name) {
  return fs
    .readFileSync(join(ROOT, "test/cases", name), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

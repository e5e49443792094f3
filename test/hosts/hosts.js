import { readdirSync, readFileSync, existsSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { installed, pack } from "../support/packed.js";

const MODULES = join(import.meta.dirname, "node_modules");

export const hostPath = (path) => join(MODULES, path);

/** The binaries come from npm's packages for Linux on x64. */
export const NODES = {
  [parseInt(process.versions.node)]: process.execPath,
  ...Object.fromEntries([22, 24, 26].map((version) => [version, hostPath(`node${version}/bin/node`)])),
};

/** With those, the first and last release of each line that `engines` allows, and two whose hooks are unsound. */
export const OTHER_NODES = Object.fromEntries(
  "20.19.0 22.12.0 22.22.0 23.0.0 23 24.0.0 24.11.0 25.0.0 25 26.0.0"
    .split(" ")
    .map((version) => [version, hostPath(`node${version}/bin/node`)]),
);

/** The one scenario. `first` is its first line, and `type` the annotation of its parameter. */
export function scenario(first = "", type = "") {
  return `${first}
function main(a${type}) {
  return dbg(3 * a) + dbg(1 + 0);
}
console.log("result", main(2));
`;
}

export const IMPORT = 'import { dbg } from "dbg-scan";';
export const REQUIRE = 'const { dbg } = require("dbg-scan");';

export const linesFor = (file) => [
  `[${file}:3:10 (main)] 3 * a = 6 (number)`,
  `[${file}:3:23 (main)] 1 + 0 = 1 (number)`,
];
export const outputFor = (file) => ({
  status: 0,
  stdout: "result 7\n",
  stderr: `${linesFor(file).join("\n")}\n`,
});
export const STRIPPED = { status: 0, stdout: "result 7\n", stderr: "" };

/** Where the oldest versions that the manual names are installed. */
export const OLDEST = join(import.meta.dirname, "oldest/node_modules");

export const NEWEST = join(import.meta.dirname, "newest/node_modules");

/** Gives a project a link to every host. */
export function linkHosts(project, modules = MODULES) {
  const names = readdirSync(modules).flatMap((name) =>
    name.startsWith("@") ? readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
  for (const name of names) {
    if (!name.startsWith(".") && !existsSync(project.path(`node_modules/${name}`)))
      project.link(`node_modules/${name}`, join(modules, name));
  }
  return project;
}

/** A project with the packed package installed, and links to every host. */
export async function hostProject(modules) {
  return linkHosts(await installed(await pack()), modules);
}

/** The text of every file below a folder whose name matches. */
export function textBelow(folder, pattern) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name));
  return names.map((name) => readFileSync(join(folder, name), "utf8")).join("\n");
}

export function launchChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  return chromium.launch({ executablePath, args: ["--disable-quic"] });
}

/** What DevTools shows of a message, less its colours and the values after it. */
async function textOf(message) {
  if (!message.text().includes("%c")) return message.text();
  return (await message.args()[0].jsonValue()).replace(/%([c%])/g, (_, kind) => (kind === "c" ? "" : kind));
}

/** Opens a page in Chromium, and gives what it logs up to the scenario's result. */
export async function consoleOf(url, read = textOf, beforeClosing = () => {}) {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    // A worker's console reaches us on a channel of its own. A page awaits this to know that we have heard all of it so far.
    await page.exposeFunction("workersHeard", () =>
      Promise.all(page.workers().map((worker) => worker.evaluate("0"))),
    );
    const lines = [];
    const done = new Promise((resolve, reject) => {
      page.on("pageerror", reject);
      page.on("console", (message) => {
        if (message.type() === "log") lines.push(read(message));
        if (message.text().startsWith("result")) resolve();
      });
    });
    await Promise.all([page.goto(url), done]);
    await beforeClosing();
    return await Promise.all(lines);
  } finally {
    await browser.close();
  }
}

/** Runs a server for as long as `use` takes. It gets the address that the server printed. */
export async function withServer(child, use) {
  let output = "";
  try {
    const url = await new Promise((resolve, reject) => {
      child.on("exit", () => reject(new Error(output)));
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (chunk) => {
          const found = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec((output += chunk));
          if (found) resolve(found[0]);
        });
      }
    });
    return await use(url, () => output);
  } finally {
    child.kill();
  }
}

export async function freePort() {
  const server = createServer();
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return String(port);
}

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Project } from "../../test/support/project.js";
import { benchPath, hostPath, run } from "../measure.js";

// Packages whose releases on npm hold their own tests.

const RELEASES = join(tmpdir(), "dbg-scan-releases");

const underNode = {
  source: /^(?:lib\/.*|index|fastify)\.js$/,
  tests: /^test\/.*\.test\.js$/,
  command: ["--test", "--test-reporter=tap", "--test-timeout=20000"],
};

const underVitest = (source, tests, aliases) => ({
  source,
  tests,
  command: [hostPath("vitest/vitest.mjs"), "run", "--globals"],
  files: {
    "vitest.config.mjs": `const src = import.meta.dirname + "/src";
      export default { cacheDir: ".cache", oxc: { tsconfig: false }, resolve: { alias: [${aliases}] } };`,
  },
});

export const SUITES = {
  zod: {
    ...underVitest(
      /^src\/v4\/(?:core|classic)\/[^/]+\.ts$/,
      /^src\/v4\/classic\/tests\/.*\.test\.ts$/,
      '{ find: /^zod(\\/.*)?$/, replacement: src + "$1/index.ts" }',
    ),
    since: "4.0.0",
  },
  "@reduxjs/toolkit": {
    ...underVitest(
      /^src\/(?!.*tests\/|query|react).*\.ts$/,
      /^src\/(?!query|react).*\.test\.ts$/,
      '{ find: /^@reduxjs\\/toolkit$/, replacement: src + "/index.ts" }, { find: "@internal", replacement: src }',
    ),
    since: "2.0.0",
  },
  fastify: { ...underNode, since: "5.6.0" },
  "find-my-way": { ...underNode, since: "9.0.0" },
  "fast-json-stringify": { ...underNode, since: "6.0.0" },
  "light-my-request": { ...underNode, since: "6.0.0" },
  qs: {
    ...underNode,
    since: "6.9.0",
    tests: /^test\/(?:parse|stringify|utils)\.js$/,
    command: ["--require", benchPath("leads/tape.cjs"), ...underNode.command],
  },
};

/** The folder of one release. It is fetched once. */
export function release(name, version) {
  const folder = join(RELEASES, `${name}@${version}`);
  if (!existsSync(join(folder, "package"))) {
    mkdirSync(folder, { recursive: true });
    const options = { cwd: folder, env: process.env };
    const tarball = run(["npm", "pack", "--silent", `${name}@${version}`], options).stdout.trim();
    run(["tar", "-xzf", tarball], options);
  }
  return join(folder, "package");
}

export const textIn = (name, version, file) => {
  const path = join(release(name, version), file);
  return existsSync(path) ? readFileSync(path, "utf8") : undefined;
};

export const filesIn = (name, version, pattern) =>
  readdirSync(release(name, version), { recursive: true })
    .filter((file) => pattern.test(file))
    .sort();

/** A copy of a release's source and tests, ready to run. */
export function projectOf(name, version) {
  const project = new Project(SUITES[name].files, { link: false });
  const from = release(name, version);
  const isBuilt = (path) => SUITES[name].files && !/^(?:|\/src(?:\/.*)?)$/.test(path.slice(from.length));
  cpSync(from, project.root, { recursive: true, filter: (path) => !isBuilt(path) });
  for (const module of readdirSync(benchPath("leads/node_modules")))
    project.link(`node_modules/${module}`, benchPath(`leads/node_modules/${module}`));
  return project.link("node_modules/vitest", hostPath("vitest"));
}

export const commandFor = (name, test) => [process.execPath, ...SUITES[name].command, test];

/** The text of a bug's file, with the bug in it. A real bug is the file of the release before. */
export function faultyText({ name, version, file, before, start, end, text }) {
  if (before) return textIn(name, before, file);
  const sound = textIn(name, version, file);
  return sound.slice(0, start) + text + sound.slice(end);
}

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "./project.js";

// A fixture is some files and a shell command. test/fixtures has one text file of them for each feature:
// `#### name`, then `-- file --` for each file, `-- command --`, and patterns that the output `-- shows --` and `-- hides --`.

const FOLDER = join(ROOT, "test/fixtures");
const DEFAULT_FILES = { "package.json": '{ "type": "module" }', ".gitignore": "node_modules" };
const HOST = /\b(?:jest|vitest|mocha|tsx|tsc|vite|npm|npx|pnpm|yarn|bun|deno|next|c8|nyc|coverage)\b/;
const PACKAGE = /(?:from |require\(|import\()["'](?!\.|node:|dbg-scan["']|dbg-scan\/(?:global|format))/;
/** The output of these depends on a clock, or they are slow. */
const UNSTEADY = /\b(?:sleep|kill|ulimit)\b|^timeout |max-old-space|heapUsed|times in all|&$/m;

function parse(feature, text) {
  const [title, ...pieces] = text.split(/^-- (.+) --\n/m);
  const parts = pieces.flatMap((piece, index) => (index % 2 === 0 ? [[piece, pieces[index + 1]]] : []));
  const { command, shows = "", hides = "", lines = Infinity, ...files } = Object.fromEntries(parts);
  const listed = (patterns) => patterns.split("\n").filter(Boolean);
  const needsHosts =
    title.includes("(Node 24)") ||
    HOST.test(command) ||
    UNSTEADY.test(text) ||
    Object.values(files).some((code) => PACKAGE.test(code));
  return {
    ...{ feature, name: title.trim(), command, needsHosts },
    ...{
      files: { ...DEFAULT_FILES, ...files },
      shows: listed(shows),
      hides: listed(hides),
      lines: Number(lines),
    },
  };
}

export const FIXTURES = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".txt"))
  .flatMap((name) =>
    readFileSync(join(FOLDER, name), "utf8")
      .split(/^#### /m)
      .slice(1)
      .map((text) => parse(basename(name, ".txt"), text)),
  );

/** Runs a fixture's command, checks its patterns, and gives all that it has printed. */
export async function runFixture({ command, shows, hides, lines }, project, PATH, env = {}) {
  const { stdout } = await project.shell(`exec 2>&1; ${command}`, { env: { ...env, PATH, NO_COLOR: "1" } });
  for (const pattern of shows) expect(stdout).toMatch(new RegExp(pattern, "m"));
  for (const pattern of hides) expect(stdout).not.toMatch(new RegExp(pattern, "m"));
  expect(stdout.trimEnd().split("\n").length, stdout).toBeLessThanOrEqual(lines);
  return stdout;
}

/** Where the whole output of a fixture is kept. */
export const outputFileOf = ({ feature, name }) =>
  join(FOLDER, feature, `${name.toLowerCase().replace(/\W+/g, "-").replace(/^-|-$/g, "").slice(0, 80)}.txt`);

/** An output without what differs from run to run, or from one version of Node to the next. */
export const steady = (output, { root }) =>
  output
    .replaceAll(root, "PROJECT")
    .replaceAll(ROOT, "PACKAGE")
    .replace(/^(?:TAP version|# Subtest)[^]*?^# duration_ms .*\n/gm, "")
    .replace(/^(?:file|node):.*:\d+\n.*\n *\^+\n\n?/gm, "")
    .replace(/^(?: +at .*(?:node:|PROJECT|PACKAGE|<anonymous>).*|Node\.js v.*)\n/gm, "")
    .replace(/(127\.0\.0\.1:|localhost:|port )\d+/g, "$1PORT")
    .replace(/\b\d[\d.,]* m?s\b/g, "TIME")
    .replace(/, TIME(?: in all)?(?= {2}|$)/gm, "")
    .replace(/"(?:time|pid|milliseconds)":[^,}]+/g, '"varies":0')
    .replace(/ {2,}(?=\S+:\d+(?::\d+)?$)/gm, "  ");

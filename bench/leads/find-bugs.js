// Adds to bugs.jsonl. Arguments name the packages to search; with none, all are.
import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { spawnSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { removeProjects } from "../../test/support/project.js";
import { benchPath, run } from "../measure.js";
import { commandFor, faultyText, filesIn, projectOf, release, SUITES, textIn } from "./suites.js";

/** A larger change to one file is more likely a feature than a fix. */
const MOST_LINES = 40;
const MOST_REAL = 14;
const PLANTED_OF_EACH_KIND = 2;
const MOST_TRIES = 6;

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const shuffled = (list) =>
  list
    .map((item) => [random(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);

function outcomeOf(project, name, test) {
  const [node, ...args] = commandFor(name, test);
  const options = { cwd: project.root, encoding: "utf8", timeout: 30_000, env: { NO_COLOR: "1" } };
  const text = spawnSync(node, args, { ...options, maxBuffer: Infinity }).stdout;
  const count = (pattern) => Number(pattern.exec(text)?.[1] ?? 0);
  return {
    failed: count(/^# fail (\d+)/m) + count(/^# cancelled (\d+)/m) + count(/^ {6}Tests {2}(\d+) failed/m),
    passed: count(/^# pass (\d+)/m) + count(/^ {6}Tests .*?(\d+) passed/m),
  };
}

const isGreen = ({ failed, passed }) => failed === 0 && passed > 0;

/** Keeps a bug if it fails some of a file's tests, but not most. */
function tryBug(project, bug) {
  project.write({ [bug.file]: faultyText(bug) });
  const { failed, passed } = outcomeOf(project, bug.name, bug.test);
  project.write({ [bug.file]: textIn(bug.name, bug.version, bug.file) });
  const isKept = failed > 0 && failed <= passed;
  if (isKept) appendFileSync(benchPath("leads/bugs.jsonl"), `${JSON.stringify(bug)}\n`);
  return isKept;
}

function findReal(name, versions) {
  let found = 0;
  for (const [index, version] of shuffled([...versions.entries()].slice(1))) {
    const before = versions[index - 1];
    const changed = (pattern) =>
      filesIn(name, version, pattern).filter(
        (file) => textIn(name, version, file) !== textIn(name, before, file),
      );
    const isSmall = (file) => {
      const paths = [before, version].map((own) => `${release(name, own)}/${file}`);
      const [added, removed] = run(["git", "diff", "--no-index", "--numstat", ...paths]).stdout.split("\t");
      return textIn(name, before, file) && Number(added) + Number(removed) <= MOST_LINES;
    };
    const [files, tests] = [changed(SUITES[name].source).filter(isSmall), changed(SUITES[name].tests)];
    if (files.length === 0 || files.length * tests.length > MOST_TRIES * 2) continue;
    const project = projectOf(name, version);
    const green = tests.filter((test) => isGreen(outcomeOf(project, name, test)));
    for (const file of files)
      if (green.some((test) => tryBug(project, { kind: "real", name, version, before, file, test }))) found++;
    removeProjects();
    if (found >= MOST_REAL) return;
  }
}

const OPPOSITES = { "<": "<=", ">": ">=", "<=": "<", ">=": ">", "===": "!==", "!==": "===" };

/** The faults that could be planted in one statement. */
function faultsOf(statement, source) {
  const { type, test, alternate, expression, argument, declarations } = statement;
  const at = ({ start, end }, kind, text) => ({ kind, start, end, text });
  const value = expression ?? argument ?? declarations?.[0].init;
  const [first, second] = value?.type === "CallExpression" ? value.arguments : [];
  const isSimple = (node) => /^(?:Identifier|MemberExpression)$/.test(node?.type);
  return [
    type === "IfStatement" && !alternate && at(statement, "missing guard", ""),
    expression?.type === "CallExpression" && at(statement, "missing call", ""),
    isSimple(first) && isSimple(second) && at(second, "wrong argument", source.slice(first.start, first.end)),
    test?.operator in OPPOSITES &&
      at({ start: test.left.end, end: test.right.start }, "wrong operator", ` ${OPPOSITES[test.operator]} `),
  ].filter(Boolean);
}

/** All the faults of a file, and a text of it that writes down which of them a run has reached. */
function faultsIn(file, source, log) {
  const faults = [];
  const statements = new Set();
  traverseFast(parse(source, { sourceType: "unambiguous", plugins: ["typescript"] }), (fn) => {
    if (/Function|Method/.test(fn.type) && fn.body)
      traverseFast(
        fn.body,
        ({ type, body }) => type === "BlockStatement" && body.forEach(statements.add, statements),
      );
  });
  let marked = source;
  for (const statement of [...statements].sort((a, b) => b.start - a.start)) {
    const own = faultsOf(statement, source);
    if (own.length === 0) continue;
    const id = `${file}:${statement.start}`;
    faults.push(...own.map((fault) => ({ id, file, ...fault })));
    const mark = `;globalThis["${id}"]??=!process.getBuiltinModule("fs").appendFileSync("${log}","${id}\\n");`;
    marked = marked.slice(0, statement.start) + mark + marked.slice(statement.start);
  }
  return { file, faults, marked };
}

function plant(name, version) {
  const [project, scout] = [projectOf(name, version), projectOf(name, version)];
  const all = filesIn(name, version, SUITES[name].source).map((file) =>
    faultsIn(file, textIn(name, version, file), scout.path("reached")),
  );
  scout.write(Object.fromEntries(all.map(({ file, marked }) => [file, marked])));
  const wanted = ["missing guard", "missing call", "wrong argument", "wrong operator"].flatMap((kind) =>
    Array(PLANTED_OF_EACH_KIND).fill(kind),
  );
  const tests = shuffled(filesIn(name, version, SUITES[name].tests));
  for (let round = 0; round < 24 && wanted.length > 0; round++) {
    const test = tests[round % tests.length];
    const outcome = outcomeOf(scout.write({ reached: "" }), name, test);
    if (!isGreen(outcome) || outcome.passed < 4) continue;
    const reached = new Set(scout.read("reached").split("\n"));
    const faults = shuffled(all.flatMap(({ faults }) => faults))
      .filter(({ id, kind }) => reached.has(id) && kind === wanted[0])
      .slice(0, MOST_TRIES);
    const kind = wanted.shift();
    const isPlanted = faults.some(({ file, start, end, text }) =>
      tryBug(project, { kind, name, version, file, start, end, text, test }),
    );
    if (!isPlanted) wanted.push(kind);
  }
  removeProjects();
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES)) {
  const listed = run(["npm", "view", name, "versions", "--json"], { env: process.env }).stdout;
  const all = JSON.parse(listed).filter((version) => !version.includes("-"));
  const versions = all
    .slice(all.indexOf(SUITES[name].since))
    .filter((version) => filesIn(name, version, SUITES[name].tests).length > 0);
  findReal(name, versions);
  plant(name, versions.at(-1));
}

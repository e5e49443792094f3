import { appendFileSync, linkSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { rgPath } from "@vscode/ripgrep";
import { CLI, Project } from "../test/support/project.js";
import { benchPath, median, packageFolder, race, row, run } from "./measure.js";

const PACKAGES = ["date-fns", "rxjs", "core-js", "three", "effect", "lodash-es"];
const WITH_CALLS = 20;
const PEAK = 'process.on("exit", () => console.error(process.resourceUsage().maxRSS));';

/** The packages' source files, with a call added to some, spread evenly. */
function corpus() {
  const project = new Project({}, { link: false });
  const names = PACKAGES.flatMap((name) =>
    readdirSync(benchPath(`node_modules/${name}`), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && /\.[cm]?[jt]sx?$/.test(entry.name))
      .map((entry) => join(entry.parentPath, entry.name).slice(benchPath("node_modules/").length)),
  ).sort();
  for (const name of names) project.write({ [name]: readFileSync(benchPath(`node_modules/${name}`)) });
  const scripts = names.filter((name) => name.endsWith(".js"));
  for (let index = 0; index < WITH_CALLS; index++) {
    appendFileSync(
      project.path(scripts[Math.floor((index * scripts.length) / WITH_CALLS)]),
      "\ndbg(1 + 1);\n",
    );
  }
  return { project, names };
}

function tenfold({ project, names }) {
  const large = new Project({ "peak.cjs": PEAK }, { link: false });
  for (let copy = 0; copy < 10; copy++) {
    for (const name of names) {
      mkdirSync(dirname(large.path(`${copy}/${name}`)), { recursive: true });
      linkSync(project.path(name), large.path(`${copy}/${name}`));
    }
  }
  return large;
}

function ours(project, count, ...flags) {
  return () => {
    const { stdout, stderr } = run([process.execPath, ...flags, CLI], { cwd: project.root });
    if (!stdout.endsWith(`${count} calls in ${count} files\n`))
      throw new Error(`the scan went wrong: ${stdout.slice(-200)}${stderr}`);
    return stderr;
  };
}

export async function scan() {
  const made = corpus();
  const { project, names } = made;
  const peer =
    (...command) =>
    () =>
      run(command, { cwd: project.root, stdio: "ignore" });
  const ripgrep = peer(rgPath, "-l", "dbg", ".");
  const large = tenfold(made);
  const [plain, plainRipgrep, tenTimes] = race(
    [ours(project, WITH_CALLS), ripgrep, ours(large, WITH_CALLS * 10)],
    5,
  );
  const peakOf = (tree, count) => Number(ours(tree, count, "-r", large.path("peak.cjs"))()) / 1024;
  const [peak, peakOnce] = [peakOf(large, WITH_CALLS * 10), peakOf(project, WITH_CALLS)];

  await project.commitAll();
  const astGrep = join(
    packageFolder(
      `@ast-grep/${readdirSync(benchPath("node_modules/@ast-grep")).find((name) => name !== "cli")}`,
    ),
    "ast-grep",
  );
  const oxlint = peer(
    process.execPath,
    benchPath("node_modules/oxlint/bin/oxlint"),
    "-A",
    "all",
    "-D",
    "no-debugger",
    "--silent",
  );
  const byPattern = peer(astGrep, "run", "--pattern", "dbg($$$)", ".");
  const [inGit, rg, lint, structural] = race([ours(project, WITH_CALLS), ripgrep, oxlint, byPattern], 9);

  const what = `\`dbg-scan\`, ${names.length.toLocaleString("en")} files`;
  return [
    row(`${what} in git`, inGit, "ast-grep", structural, "ms"),
    row(`${what} in git`, inGit, "oxlint, one rule", lint, "ms"),
    row(`${what} in git`, inGit, "`rg -l dbg`", rg, "ms"),
    row(`${what} outside git`, plain, "`rg -l dbg`", plainRipgrep, "ms"),
    row("Ten times the files", tenTimes, "the files once", plain, "ms"),
    row("Peak memory less git's, ten times the files", peak, "the files once", peakOnce, "MB"),
  ];
}

/** The git hook, on three staged files that each hold a call. Staging them is not timed. */
export async function hook() {
  const { project, names } = corpus();
  await project.commitAll();
  const staged = ["one.js", "two.ts", "three.js"];
  const text = readFileSync(benchPath("node_modules/lodash-es/debounce.js"), "utf8");
  const options = { cwd: project.root };
  const timed = (command) => {
    const start = performance.now();
    const { stdout } = run([process.execPath, ...command], options);
    return { time: performance.now() - start, stdout };
  };
  const times = Array.from({ length: 15 }, () => {
    for (const name of staged) project.write({ [name]: `${text}\ndbg(debounce.length);\n` });
    run(["git", "add", ...staged], options);
    const ours = timed([CLI, "--staged", "--remove"]);
    if (project.read("one.js").includes("dbg")) throw new Error(`the hook went wrong: ${ours.stdout}`);
    return [ours.time, timed(["-e", ""]).time];
  });
  const [ours, bare] = [0, 1].map((side) => median(times.map((pair) => pair[side])));
  return [
    row(
      `\`--staged --remove\`, 3 of ${names.length.toLocaleString("en")} files`,
      ours,
      "bare `node`",
      bare,
      "ms",
    ),
  ];
}

export function removal() {
  const remove = (count) => {
    const project = new Project(
      { "a.js": "f(dbg(a + 1) * 2);\ndbg(b);\n".repeat(count / 2) },
      { link: false },
    );
    return () => run([process.execPath, CLI, "--remove", "--dry-run"], { cwd: project.root });
  };
  const [many, few] = race([remove(100_000), remove(10_000)], 3);
  return [row("Removing 100,000 calls from one file", many, "10,000 calls", few, "ms")];
}

// How often the report of `--failed` leads to the function with the bug. An argument names a folder for the reports.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { removeProjects } from "../../test/support/project.js";
import { median } from "../measure.js";
import { BUGS, functionsAt, linesIn } from "./bugs.js";
import { rankedByOchiai } from "./ochiai.js";
import { commandFor, faultyText, projectOf } from "./suites.js";

const [, , folder] = process.argv;
const KEEP_EVENTS = [
  "sh",
  "-c",
  '"$@"; status=$?; cp "$DBG_RUN/events.jsonl" .git/events; exit $status',
  "sh",
];
/** An object or a list with none of its members, or a string or a list of arguments that is cut. */
const HIDDEN = /\{…\}|\[…\]|\(…\)|(?:Array|Map|Set)\(\d+\)(?! [[{])|[^ ]…(?:[,)]| {2}|$)/;

/** What dbg-scan has printed, which starts at its first heading. */
async function reportOf(project, { id, name, test }, label, flag = "--failed") {
  const env = { NO_COLOR: "1" };
  const { stderr } = await project.cli([flag, "--", ...KEEP_EVENTS, ...commandFor(name, test)], {
    env,
  });
  const report = stderr.slice(stderr.search(/^FAILED /m));
  if (folder) writeFileSync(join(folder, `${id}-${label}.txt`), report);
  return report;
}

/** The rows of the calls in a report's trees, each with its further lines. */
function rowsIn(report) {
  const trees = report.replace(/^ Look first at:\n(?: .*\n)*/gm, "");
  const rows = trees.split(/^[ │\d]* [┌-] /m).slice(1);
  return rows.map((row) => row.split(/\n(?! [ │\d])/, 1)[0]).filter((row) => !row.startsWith("…"));
}

async function timed(work) {
  const start = performance.now();
  return [await work(), performance.now() - start];
}

const slowdowns = [];

async function measure(bug) {
  const project = await projectOf(bug.name, bug.version).commitAll();
  const source = faultyText(bug);
  const lines = linesIn(await project.write({ [bug.file]: source }).git("diff", "-U0", "-w"));
  const places = [...functionsAt(lines, source)].map((line) => `${bug.file}:${line}`);
  // The release before may only lack a function, or differ in a constant.
  if (places.length === 0) return [];
  const edited = await reportOf(project, bug, "edited");
  const blind = await reportOf(await project.commitAll(), bug, "committed");
  const events = project
    .read(".git/events")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  if (folder) writeFileSync(join(folder, `${bug.id}.json`), JSON.stringify({ bug, places, events }));
  const [why, time] = await timed(() => reportOf(project, bug, "why", "--why"));
  const [command, ...words] = commandFor(bug.name, bug.test);
  slowdowns.push(time / (await timed(() => project.run(command, words)))[1]);
  removeProjects();
  const chain = [...why.split(/^(?=FAILED )/m)[0].matchAll(/^ (\S+):(\d+) {2}/gm)];
  const isNear = chain.some(
    ([, file, line]) => file === bug.file && lines.some((own) => Math.abs(own - line) <= 3),
  );
  const has = (pattern, report) => [...report.matchAll(pattern)].some(([, place]) => places.includes(place));
  const [first] = blind.split(/^(?=FAILED )/m);
  const [ochiai, rows] = [rankedByOchiai(events, bug.test), rowsIn(blind)];
  const once = (isSo) => [Number(isSo), 1];
  return {
    "Among the leads of the first report": once(has(/^ \d\. (\S+?:\d+)/gm, first)),
    "The first lead": once(has(/^ 1\. (\S+?:\d+)/gm, first)),
    "Among the first three by Ochiai alone": once(ochiai.slice(0, 3).some((place) => places.includes(place))),
    "The first by Ochiai alone": once(places.includes(ochiai[0])),
    "It has a row": once(has(/ {2}(\S+?:\d+)(?::\d+)?$/gm, blind)),
    "Uncommitted: its steps show": once(has(/^ \[(\S+?:\d+)/gm, edited) && /^>/m.test(edited)),
    "Both reports within 45 lines": once(
      [blind, edited].every((report) => report.trimEnd().split("\n").length <= 45),
    ),
    "`--why`: its chain passes within three lines of the fault": once(isNear),
    "`--why`: the chain or a lead finds it": once(isNear || has(/^ \d\. (\S+?:\d+)/gm, first)),
    "`--why`: within 60 lines": once(why.trimEnd().split("\n").length <= 60),
    "Rows that hide a value": [rows.filter((row) => HIDDEN.test(row)).length, rows.length],
  };
}

if (folder) mkdirSync(folder, { recursive: true });
const groups = { "Real, held out": [], "Planted, held out": [], "Those that settled the rules": [] };
for (const bug of BUGS)
  Object.values(groups)[bug.isHeldOut ? Number(bug.kind !== "real") : 2].push(...[await measure(bug)].flat());

const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
print(["The faulty function", ...Object.keys(groups)]);
print(new Array(4).fill("---"));
const total = (all, key, index) => all.reduce((sum, own) => sum + own[key][index], 0);
for (const key of Object.keys(Object.values(groups)[0][0]))
  print([key, ...Object.values(groups).map((all) => `${total(all, key, 0)} of ${total(all, key, 1)}`)]);
console.log(`\nA test file under --why takes ${median(slowdowns).toFixed(1)}× as long, at the median.`);

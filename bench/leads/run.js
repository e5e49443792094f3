// How often the report of `--failed` leads to the function with the bug. An argument names a folder for the reports.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { removeProjects } from "../../test/support/project.js";
import { BUGS, functionsAt, linesIn } from "./bugs.js";
import { commandFor, faultyText, projectOf } from "./suites.js";

const [, , folder] = process.argv;

/** What dbg-scan has printed, which starts at its first heading. */
async function reportOf(project, { id, name, test }, label) {
  const env = { NO_COLOR: "1" };
  const { stderr } = await project.cli(["--failed", "--", ...commandFor(name, test)], { env });
  const report = stderr.slice(stderr.search(/^FAILED /m));
  if (folder) writeFileSync(join(folder, `${id}-${label}.txt`), report);
  return report;
}

async function measure(bug) {
  const project = await projectOf(bug.name, bug.version).commitAll();
  const source = faultyText(bug);
  const lines = linesIn(await project.write({ [bug.file]: source }).git("diff", "-U0", "-w"));
  const places = [...functionsAt(lines, source)].map((line) => `${bug.file}:${line}`);
  // The release before may only lack a function, or differ in a constant.
  if (places.length === 0) return [];
  const edited = await reportOf(project, bug, "edited");
  const blind = await reportOf(await project.commitAll(), bug, "committed");
  removeProjects();
  const has = (pattern, report) => [...report.matchAll(pattern)].some(([, place]) => places.includes(place));
  const [first] = blind.split(/^(?=FAILED )/m);
  return {
    "Among the leads of the first report": has(/^ \d\. (\S+?:\d+)/gm, first),
    "The first lead": has(/^ 1\. (\S+?:\d+)/gm, first),
    "It has a row": has(/ {2}(\S+?:\d+)(?::\d+)?$/gm, blind),
    "Within 70 lines": [blind, edited].every((report) => report.trimEnd().split("\n").length <= 70),
    "Uncommitted: its steps show": has(/^ \[(\S+?:\d+)/gm, edited) && /^>/m.test(edited),
  };
}

if (folder) mkdirSync(folder, { recursive: true });
const groups = { "Real, held out": [], "Planted, held out": [], "Those that settled the rules": [] };
for (const bug of BUGS)
  Object.values(groups)[bug.isHeldOut ? Number(bug.kind !== "real") : 2].push(...[await measure(bug)].flat());

const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
print(["The faulty function", ...Object.keys(groups)]);
print(new Array(4).fill("---"));
for (const key of Object.keys(Object.values(groups)[0][0]))
  print([
    key,
    ...Object.values(groups).map((all) => `${all.filter((own) => own[key]).length} of ${all.length}`),
  ]);

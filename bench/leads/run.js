// How often one run of `--why` shows a line near a bug. The arguments are a folder for the reports, and the packages to use.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { removeProjects } from "../../test/support/project.js";
import { BUGS, linesIn } from "./bugs.js";
import { commandFor, faultyText, projectOf } from "./suites.js";

const [, , folder, ...names] = process.argv;
const [NEAR, MOST_LINES] = [3, 50];

async function measure(bug) {
  const project = await projectOf(bug.name, bug.version).commitAll();
  const lines = linesIn(await project.write({ [bug.file]: faultyText(bug) }).git("diff", "-U0", "-w"));
  // With the bug committed, git is no help.
  await project.commitAll();
  const { stderr } = await project.cli(["--why", "--", ...commandFor(bug.name, bug.test)], {
    env: { NO_COLOR: "1" },
  });
  removeProjects();
  const report = stderr.split(/^(?=FAILED )/m).find((part) => part.startsWith("FAILED ")) ?? "";
  if (folder) writeFileSync(join(folder, `${bug.id}.txt`), report);
  const isNear = (file, line) => file === bug.file && lines.some((own) => Math.abs(own - line) <= NEAR);
  const isInChain = [...report.matchAll(/^ (\S+):(\d+) {2}/gm)].some(([, file, line]) => isNear(file, line));
  const isUnderLead = report
    .split(/^ \d\. /m)
    .slice(1)
    .some((lead) =>
      [...lead.matchAll(/^ +(\d+) \| /gm)].some(([, line]) => isNear(lead.split(":", 1)[0], line)),
    );
  return {
    "A line near the fault shows, in the chain or under a lead": isInChain || isUnderLead,
    "It is in the chain": isInChain,
    [`The report is within ${MOST_LINES} lines`]:
      report !== "" && report.trimEnd().split("\n").length <= MOST_LINES,
  };
}

if (folder) mkdirSync(folder, { recursive: true });
const results = [];
for (const bug of BUGS.filter(({ name }) => names.length === 0 || names.includes(name)))
  results.push({ isReal: bug.kind === "real", found: await measure(bug) });
console.log("| In the first report | Real bugs | Planted bugs |\n| --- | --- | --- |");
for (const key of Object.keys(results[0].found)) {
  const shares = [true, false].map((wanted) => {
    const some = results.filter(({ isReal }) => isReal === wanted);
    return `${some.filter(({ found }) => found[key]).length} of ${some.length}`;
  });
  console.log(`| ${key} | ${shares.join(" | ")} |`);
}

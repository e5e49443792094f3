// Prints a Markdown table. Arguments name the parts to run; with none, all run.
import { cpus } from "node:os";
import { removeProjects } from "../test/support/project.js";
import { babel } from "./babel.js";
import { calls, startUp, traces } from "./calls.js";
import { failedTests, why } from "./failed.js";
import { firstLine } from "./first-line.js";
import { largeFile, noEdit } from "./no-edit.js";
import { hook, removal, scan } from "./scan.js";
import { openStreams, queries, requests, watch } from "./symptoms.js";

const PARTS = {
  firstLine,
  startUp,
  calls,
  traces,
  noEdit,
  largeFile,
  failedTests,
  why,
  requests,
  queries,
  openStreams,
  watch,
  babel,
  scan,
  hook,
  removal,
};
const asked = process.argv.slice(2);
const print = (cells) => console.log(`| ${cells.join(" | ")} |`);

console.log(
  `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}\n`,
);
print(["What", "Ours", "Beside", "Theirs", "Ratio"]);
print(new Array(5).fill("---"));
try {
  for (const [name, part] of Object.entries(PARTS))
    if (asked.length === 0 || asked.includes(name)) (await part()).forEach(print);
} finally {
  removeProjects();
}

// Prints a Markdown table. Arguments name the parts to run; with none, all run.
import { cpus } from "node:os";
import { removeProjects } from "../test/support/project.js";
import { babel } from "./babel.js";
import { calls, startUp } from "./calls.js";
import { removal, scan } from "./scan.js";

const PARTS = { calls, startUp, babel, scan, removal };
const asked = process.argv.slice(2);
const print = (cells) => console.log(`| ${cells.join(" | ")} |`);

console.log(
  `Node ${process.versions.node} on ${process.platform}, ${cpus().length} cores of ${cpus()[0].model}\n`,
);
print(["What", "Ours", "Beside", "Theirs", "Ratio", "Limit"]);
print(new Array(6).fill("---"));
try {
  for (const [name, part] of Object.entries(PARTS))
    if (asked.length === 0 || asked.includes(name)) (await part()).forEach(print);
} finally {
  removeProjects();
}

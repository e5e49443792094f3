import { Project } from "../test/support/project.js";
import { hostPath, race, row, run } from "./measure.js";

/** From the start of a process to its end, which is when its one line has been printed. */
export function firstLine() {
  const project = new Project({
    "bare.mjs": 'const n = 1;\nconsole.error("n + 1 =", n + 1);\n',
    "global.mjs": "const n = 1;\ndbg(n + 1);\n",
    "imported.mjs": 'import { dbg } from "dbg-scan";\ndbg(1 + 1);\n',
  });
  const start =
    (...args) =>
    () => {
      const { stderr } = run([hostPath("node24/bin/node"), ...args], { cwd: project.root });
      if (!stderr.includes("+ 1 = 2")) throw new Error(`${args.join(" ")} printed ${stderr}`);
    };
  const [registered, imported, bare] = race(
    [start("--import", "dbg-scan/register", "global.mjs"), start("imported.mjs"), start("bare.mjs")],
    31,
  );
  return [
    row("First line under `register`, Node 24", registered, "bare `node`", bare, "ms"),
    row("First line with only the import, Node 24", imported, "bare `node`", bare, "ms"),
  ];
}

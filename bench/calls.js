import { openSync, readFileSync } from "node:fs";
import { Project } from "../test/support/project.js";
import { benchPath, packageFolder, race, row, run } from "./measure.js";

export function calls() {
  const project = new Project();
  for (const name of ["calls-child.cjs", "look-up-child.cjs"])
    project.write({ [name]: readFileSync(benchPath(name)) });
  const filler = Array.from(
    { length: 28 },
    (_, n) => `function add${n}(a, b) {\n  return a + b * ${n};\n}\n`,
  );
  project.write({ "longer-child.cjs": project.read("look-up-child.cjs") + filler.join("") });
  const child = (mode, ...flags) => {
    const stdio = ["ignore", "pipe", openSync(project.path("stderr.log"), "w")];
    const env = {
      BENCH: benchPath("."),
      ICECREAM: packageFolder("node-icecream"),
      BABEL: packageFolder("@babel/core"),
      REAL_FILE: `${packageFolder("@babel/core")}/lib/config/full.js`,
    };
    return JSON.parse(
      run([process.execPath, ...flags, "calls-child.cjs", mode], { cwd: project.root, stdio, env }).stdout,
    );
  };
  const { lists, ...printed } = child("plugin", "--import", "dbg-scan/register");
  const { off } = child("off", "--import", "dbg-scan/register");
  const lookUps = child("no plugin");
  return [
    ...Object.entries(printed).map(([name, [ours, theirs]]) =>
      row(`\`dbg(v)\`, ${name}`, ours, "`console.error`", theirs, name === "a Babel path" ? 2 : 1, "µs"),
    ),
    row(
      "A switched-off call, less the bare expression",
      Math.max(0, off[0] - off[1]),
      "a printed number",
      printed["a number"][0],
      0.01,
      "µs",
    ),
    ...Object.entries(lookUps).map(([lines, [ours, theirs]]) =>
      row(
        `A repeated call with no plugin, in a file of ${lines} lines`,
        ours,
        "node-icecream",
        theirs,
        0.1,
        "µs",
      ),
    ),
    row("An array of ten million", lists[0], "an array of 100", lists[1], 1.2, "µs"),
  ];
}

export function startUp() {
  const project = new Project({
    "a.cjs": 'require("dbg-scan");',
    "b.cjs": "",
    "a.mjs": 'import "dbg-scan";',
    "b.mjs": "",
  });
  const start = (name) => () => run([process.execPath, name], { cwd: project.root });
  const [required, bareScript, imported, bareModule] = race(
    ["a.cjs", "b.cjs", "a.mjs", "b.mjs"].map(start),
    61,
  );
  return [
    row("Loading by `require`", required, "bare `node`", bareScript, 1.2, "ms"),
    row("Loading by `import`", imported, "bare `node`", bareModule, 1.2, "ms"),
  ];
}

import { openSync, readFileSync } from "node:fs";
import { Project } from "../test/support/project.js";
import { benchPath, hostPath, packageFolder, race, row, run } from "./measure.js";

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
      HOSTS: hostPath("."),
      ICECREAM: packageFolder("node-icecream"),
      BABEL: packageFolder("@babel/core"),
      REAL_FILE: `${packageFolder("@babel/core")}/lib/config/full.js`,
    };
    return JSON.parse(
      run([hostPath("node24/bin/node"), ...flags, "calls-child.cjs", mode], { cwd: project.root, stdio, env })
        .stdout,
    );
  };
  const { lists, write, ...printed } = child("plugin", "--import", "dbg-scan/register");
  for (const name of ["a Babel path", "a React event", "a Fastify request"])
    printed[name] = child(name, "--import", "dbg-scan/register").real;
  const { off } = child("off", "--import", "dbg-scan/register");
  const lookUps = child("no plugin");
  return [
    ...Object.entries(printed).map(([name, [ours, theirs]]) =>
      row(`\`dbg(v)\`, ${name}`, ours, "`console.error`", theirs, "µs"),
    ),
    row("`dbg(v)`, a number", write[0], "a bare `stderr.write`", write[1], "µs"),
    row(
      "A switched-off call, less the bare expression",
      Math.max(0, off[0] - off[1]),
      "a printed number",
      printed["a number"][0],
      "µs",
    ),
    ...Object.entries(lookUps).map(([lines, [ours, theirs]]) =>
      row(`A repeated call with no plugin, in a file of ${lines} lines`, ours, "node-icecream", theirs, "µs"),
    ),
    row("An array of ten million", lists[0], "an array of 100", lists[1], "µs"),
  ];
}

export function traces() {
  const project = new Project({ "a.cjs": readFileSync(benchPath("trace-child.cjs")) });
  const stdio = ["ignore", "pipe", openSync(project.path("stderr.log"), "w")];
  const command = [process.execPath, "--expose-gc", "--import", "dbg-scan/register", "a.cjs"];
  const {
    turn,
    growing,
    callbacksOff,
    off,
    memory,
    calls: many,
  } = JSON.parse(run(command, { cwd: project.root, stdio, env: { BENCH: benchPath(".") } }).stdout);
  return [
    row("A folded turn of a trace", turn[0], "`console.error`", turn[1], "µs"),
    row("A loop of 100 turns with `dbg.trace(false)`", off[0], "the loop alone", off[1], "µs"),
    row(
      "Callbacks on 100 items with `dbg.trace(false)`",
      callbacksOff[0],
      "the same alone",
      callbacksOff[1],
      "µs",
    ),
    row(
      "A trace of 1,000 turns that add to a list and a map",
      growing[0],
      "`console.error` of both",
      growing[1],
      "ms",
    ),
    row("The same with 100,000 turns", growing[3], "10,000 turns", growing[2], "ms"),
    row("Heap in a trace of 2,000,000 turns", memory[0], "10,000 turns", memory[1], "MB"),
    row("Heap after 100,000 traced calls", many[0], "1,000 calls", many[1], "MB"),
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
    row("Loading by `require`", required, "bare `node`", bareScript, "ms"),
    row("Loading by `import`", imported, "bare `node`", bareModule, "ms"),
  ];
}

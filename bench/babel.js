import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { transformSync } from "@babel/core";
import { ROOT } from "../test/support/project.js";
import { benchPath, race, row } from "./measure.js";

const plugin = createRequire(join(ROOT, "package.json"))("dbg-scan/babel");
const transform = (code, plugins) =>
  transformSync(code, { filename: "a.js", configFile: false, babelrc: false, compact: false, plugins });

// With no plugin at all Babel skips its traversal, which no real config does.
const other = () => ({ visitor: { DebuggerStatement() {} } });
const CONFIGS = [[plugin, other], [other]];

function withNoCall(name, folder) {
  const names = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".js"));
  const timesOf = (code) =>
    race(
      CONFIGS.map((plugins) => () => transform(code, plugins)),
      15,
    );
  const [ours, theirs] = names
    .map((file) => timesOf(readFileSync(join(folder, file), "utf8")))
    .reduce((sums, times) => sums.map((sum, index) => sum + times[index]));
  return row(
    `Babel on ${name}, ${names.length} files with no call`,
    ours,
    "without our plugin",
    theirs,
    "ms",
  );
}

export function babel() {
  const calls = (count) => () => transform("f(dbg(a + 1) * 2);\ndbg(b);\n".repeat(count / 2), [plugin]);
  const [many, few] = race([calls(20_000), calls(2000)], 5);
  return [
    withNoCall("three", benchPath("node_modules/three/src")),
    withNoCall("lodash-es", benchPath("node_modules/lodash-es")),
    row("Babel on 20,000 calls in one file", many, "2,000 calls", few, "ms"),
  ];
}

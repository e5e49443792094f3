import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { transformSync } from "@babel/core";
import { ROOT } from "../test/support/project.js";
import { packageFolder, race, row } from "./measure.js";

const plugin = createRequire(join(ROOT, "package.json"))("dbg-scan/babel");
const transform = (code, plugins) =>
  transformSync(code, { filename: "a.js", configFile: false, babelrc: false, compact: false, plugins });

export function babel() {
  const folder = packageFolder("lodash-es");
  const files = readdirSync(folder)
    .filter((name) => name.endsWith(".js"))
    .map((name) => readFileSync(join(folder, name), "utf8"));
  const all = (plugins) => () => files.forEach((code) => transform(code, plugins));
  // With no plugin at all Babel skips its traversal, which no real config does.
  const other = () => ({ visitor: { DebuggerStatement() {} } });
  const [ours, theirs] = race([all([plugin, other]), all([other])], 21);
  const calls = (count) => () => transform("f(dbg(a + 1) * 2);\ndbg(b);\n".repeat(count / 2), [plugin]);
  const [many, few] = race([calls(20_000), calls(2000)], 5);
  return [
    row(`Babel on ${files.length} files with no call`, ours, "without our plugin", theirs, 1.03, "ms"),
    row("Babel on 20,000 calls in one file", many, "2,000 calls", few, 12, "ms"),
  ];
}

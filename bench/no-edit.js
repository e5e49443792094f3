import { cpSync } from "node:fs";
import { CLI, Project } from "../test/support/project.js";
import { hostPath, peakOf, race, row, run } from "./measure.js";

const FILES = 2000;

const moduleText = (n) =>
  `export function price${n}(lines) {\n  let sum = 0;\n  for (const line of lines) sum += line.price * ${n};\n  return sum;\n}\n` +
  `// ${"More text, so that the file has an ordinary size. ".repeat(40)}\n`;

/** One test file, which loads 20 of the project's modules. */
async function largeProject() {
  const files = Object.fromEntries(
    Array.from({ length: FILES }, (_, n) => [`src/part${n % 40}/module${n}.js`, moduleText(n)]),
  );
  const imports = Array.from(
    { length: 20 },
    (_, n) => `import { price${n} } from "./src/part${n}/module${n}.js";`,
  );
  const project = new Project(
    {
      ...files,
      "package.json": "{}",
      ".babelrc": '{ "plugins": ["@babel/plugin-transform-modules-commonjs"] }',
      "a.test.js": `${imports.join("\n")}\ntest("price", () => expect(price7([{ price: 2 }])).toBe(14));`,
    },
    { link: false },
  );
  for (const name of ["jest", "vitest", "@babel"]) project.link(`node_modules/${name}`, hostPath(name));
  return project.commitAll();
}

/** A short run of each test runner, with one `--trace` and with none. */
export async function noEdit() {
  const project = await largeProject();
  const runners = { Jest: ["jest/bin/jest.js"], Vitest: ["vitest/vitest.mjs", "run", "--globals"] };
  const nodes = { 20: process.execPath, 24: hostPath("node24/bin/node") };
  return Object.entries(nodes).flatMap(([version, node]) =>
    Object.entries(runners).map(([name, [script, ...args]]) => {
      const command = [node, `node_modules/${script}`, ...args];
      const job = (words, wanted) => () => {
        const { status, stderr } = run(words, { cwd: project.root });
        if (status !== 0 || !stderr.includes(wanted)) throw new Error(`${name} printed ${stderr}`);
      };
      const [traced, plain] = race(
        [job([node, CLI, "--trace", "price7", "--", ...command], "→ 14"), job(command, "")],
        11,
      );
      return row(
        `${name} with one \`--trace\`, 2,000 files, Node ${version}`,
        traced,
        "the same run",
        plain,
        "ms",
      );
    }),
  );
}

/** One function of TypeScript's compiler, which is one file of 9 MB. */
export function largeFile() {
  const project = new Project(
    { "package.json": "{}", "a.js": 'require("typescript").transpileModule("let a: number = 1;", {});' },
    { link: false },
  );
  cpSync(hostPath("typescript"), project.path("node_modules/typescript"), { recursive: true });
  const options = { cwd: project.root };
  const plain = [process.execPath, "a.js"];
  const commands = [[process.execPath, CLI, "--trace", "typescript:transpileModule", "--", ...plain], plain];
  const { stderr } = run(commands[0], options);
  if (!stderr.includes("transpileModule(")) throw new Error(`the trace printed ${stderr}`);
  const times = race(
    commands.map((words) => () => run(words, options)),
    5,
  );
  const peaks = commands.map((words) => peakOf(words, options));
  return [
    row("`--trace` in TypeScript's compiler", times[0], "the same run", times[1], "ms"),
    row("Peak memory of that", peaks[0], "the same run", peaks[1], "MB"),
  ];
}

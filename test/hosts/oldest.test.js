import { beforeAll, expect, test } from "vitest";
import { consoleOf, hostProject, linesFor, OLDEST, scenario, textBelow, withServer } from "./hosts.js";

const TRACED = "function twice(n) {\n  dbg.trace();\n  return n * 2;\n}\n";

let project;
beforeAll(async () => {
  project = await hostProject(OLDEST);
  project.write({
    "vite.config.mjs":
      'import dbgScan from "dbg-scan/vite"; export default { plugins: [dbgScan()], cacheDir: ".vite" };',
    "index.html": '<link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
    "main.js": scenario(),
  });
});

test("Vite 5 prints in development, and strips a build", async () => {
  const vite = project.path("node_modules/vite/bin/vite.js");
  const child = project.start(process.execPath, [vite, "--host", "127.0.0.1", "--port", "0"], {
    env: { NO_COLOR: "1" },
  });
  expect(await withServer(child, (url) => consoleOf(url))).toEqual([...linesFor("main.js"), "result 7"]);
  await project.must(process.execPath, [vite, "build"]);
  expect(textBelow(project.path("dist"), /\.js$/)).toMatch(/^(?![^]*dbg)[^]*result/);
});

test.each([
  ["Vitest 1", ["node_modules/vitest/vitest.mjs", "run", "--globals"]],
  ["Jest 29", ["node_modules/jest/bin/jest.js"]],
])("%s prints a call and a trace", async (_, args) => {
  project.write({
    ".babelrc": '{ "plugins": ["dbg-scan/babel"] }',
    "a.test.js": `${TRACED}test("a", () => expect(dbg(twice(2))).toBe(4));`,
  });
  const { stderr } = await project.must(process.execPath, args);
  expect(stderr).toMatch(
    /\[a.test.js:2:3 \(twice\) › a\] twice\(n = 2\)[^]*→ 4\n\[a.test.js:5:24 › a\] twice\(2\) = 4/,
  );
});

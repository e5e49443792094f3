import { delimiter } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { installed, pack } from "../support/packed.js";
import { casesIn, Project, textCasesIn } from "../support/project.js";
import { hostPath, linkHosts } from "./hosts.js";

// Whole commands, run by a shell with the packed package on its path.

let tool;
beforeAll(async () => void (tool = await installed(await pack())));

const CASES = [
  ...casesIn("commands.jsonl"),
  ...[
    ...casesIn("failures.jsonl"),
    ...[
      "harmless.txt",
      "true.txt",
      "whole-values.txt",
      "outside.txt",
      "why.txt",
      "chains.txt",
      "reports.txt",
      "defaults.txt",
      "secrets.txt",
    ].flatMap(textCasesIn),
  ].map((row) => ({
    ...row,
    files: { "package.json": '{ "type": "module" }', ".gitignore": "node_modules", ...row.files },
  })),
];

test.for(CASES)("$kind: $name", async ({ files, command, shows, hides = [], lines = Infinity }) => {
  const project = linkHosts(new Project(files, { link: false }));
  project.link("node_modules/dbg-scan", tool.path("node_modules/dbg-scan"));
  // The tools that run these tests are on the path too, and must not hide those of the project.
  const system = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const PATH = [tool.path("node_modules/.bin"), ...system, hostPath(".bin")].join(delimiter);
  const { stdout } = await project.shell(`exec 2>&1; ${command}`, { env: { PATH, NO_COLOR: "1" } });
  for (const pattern of shows) expect(stdout).toMatch(new RegExp(pattern, "m"));
  for (const pattern of hides) expect(stdout).not.toMatch(new RegExp(pattern, "m"));
  expect(stdout.trimEnd().split("\n").length, stdout).toBeLessThanOrEqual(lines);
});

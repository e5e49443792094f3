import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parser } from "typescript-eslint";
import { expect, test } from "vitest";
import { findUses } from "../../syntax/find/find-uses.js";
import { parseSource } from "../../syntax/read/parse.js";
import { rootPath, walk } from "../../syntax/tree/tree.js";
import { ROOT } from "../support/project.js";

// SCOPE_FOLDERS, a list parted by commas, makes a longer run.
const FOLDERS = process.env.SCOPE_FOLDERS?.split(",") ?? [join(ROOT, "node_modules/@jridgewell")];

/** The names that a file uses most, which are also those that it most often declares again. */
function commonNames({ scopes }) {
  const counts = new Map();
  for (const { name, references } of scopes.flatMap((scope) => scope.variables))
    if (references.length > 0 && /^(?!(?:type|from|of|as|get|set|async|is|module)$)\w+$/.test(name))
      counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(0, 3);
}

const analysed = (text, filePath) =>
  parser.parseForESLint(text, { filePath, range: true, sourceType: "module" }).scopeManager;

test("with our name in place of real ones, each reference leads where typescript-eslint says it does", () => {
  let compared = 0;
  for (const path of FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  )) {
    if (!/(?<!\.d)\.ts$/.test(path)) continue;
    const original = readFileSync(path, "utf8");
    for (const name of commonNames(analysed(original, path))) {
      const text = original.replace(new RegExp(`(?<![\\w$\\\\])${name}(?![\\w$])`, "g"), "dbg");
      const theirs = analysed(text, path).scopes.flatMap(({ references }) => references);
      const { program } = parseSource(text, path).ast;
      const { scopes } = findUses(program);
      const paths = new Map();
      walk(
        rootPath(program),
        (at) => void (at.node.type === "Identifier" && at.key !== "key" && paths.set(at.node.start, at)),
      );
      for (const { identifier, resolved, isValueReference, isTypeReference } of theirs) {
        if (
          identifier.name !== "dbg" ||
          !isValueReference ||
          isTypeReference ||
          !paths.has(identifier.range[0])
        )
          continue;
        const ours =
          scopes.lookUp(paths.get(identifier.range[0]), "dbg")?.declarations.map(({ start }) => start) ?? [];
        const starts = resolved?.defs.map((definition) => definition.name.range[0]) ?? [];
        const agrees = ours.length === 0 ? starts.length === 0 : ours.some((start) => starts.includes(start));
        expect(agrees, `${name} in ${path}, at line ${identifier.loc.start.line}`).toBe(true);
        compared++;
      }
    }
  }
  expect(compared).toBeGreaterThan(400);
}, 3_000_000);

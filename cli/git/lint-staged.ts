import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { repositoryAround } from "../../syntax/project/repository.js";

/** While its tasks run, lint-staged takes the unstaged changes out of the files, and keeps them here. */
const PATCH = ".git/lint-staged_unstaged.patch";
const ADDED_CALL = /^\+.{0,999}?\b(?:pretty_|format_)?dbg[.(]/m;

/** Throws if a removal takes a file's import while lint-staged is hiding calls that need it. */
export function checkHiddenCalls(path: string, before: Buffer, after: Buffer): void {
  const top = before.includes("dbg-scan") && !after.includes("dbg-scan") && repositoryAround(dirname(path));
  if (!top || !existsSync(join(top, PATCH))) return;
  const heading = `\n+++ b/${relative(top, path).replaceAll(sep, "/")}`;
  const diffs = readFileSync(join(top, PATCH), "utf8").split("\ndiff --git ");
  if (diffs.some((diff) => diff.includes(heading) && ADDED_CALL.test(diff)))
    throw new Error(
      "its unstaged calls would lose their import. Run npx dbg-scan --remove, and commit again",
    );
}

import { readFileSync } from "node:fs";
import { benchPath } from "../measure.js";

export const BUGS = readFileSync(benchPath("leads/bugs.jsonl"), "utf8")
  .trim()
  .split("\n")
  .map((line, id) => ({ ...JSON.parse(line), id }));

/** The lines of the faulty text that a diff without context touches. */
export function linesIn(diff) {
  return [...diff.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].flatMap(([, first, count = 1]) =>
    count === "0" ? Number(first) + 0.5 : Array.from({ length: count }, (_, index) => Number(first) + index),
  );
}

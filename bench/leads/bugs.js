import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { readFileSync } from "node:fs";
import { benchPath } from "../measure.js";

/** No rule was settled on the bugs of these packages, so they give the figures. */
const HELD_OUT = ["fastify", "qs", "light-my-request", "zod"];

export const BUGS = readFileSync(benchPath("leads/bugs.jsonl"), "utf8")
  .trim()
  .split("\n")
  .map((line, id) => ({ ...JSON.parse(line), id }))
  .map((bug) => ({ ...bug, isHeldOut: HELD_OUT.includes(bug.name) }));

/** The lines of the faulty text that a diff without context touches. */
export function linesIn(diff) {
  return [...diff.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].flatMap(([, first, count = 1]) =>
    count === "0" ? Number(first) + 0.5 : Array.from({ length: count }, (_, index) => Number(first) + index),
  );
}

/** The first lines of the innermost function round each line. A fault in a callback is its holder's too. */
export function functionsAt(lines, source) {
  const [functions, callbacks] = [[], new Set()];
  traverseFast(parse(source, { sourceType: "unambiguous", plugins: ["typescript"] }), (node) => {
    for (const argument of node.arguments ?? []) callbacks.add(argument);
    if (/Function|Method/.test(node.type) && node.body) functions.push(node);
  });
  return new Set(
    lines.flatMap((line) => {
      const around = functions.filter(({ loc }) => loc.start.line <= line && line <= loc.end.line);
      const innermost = around.findLastIndex((node) => !callbacks.has(node) || node.id);
      return around.slice(Math.max(0, innermost)).map(({ loc }) => loc.start.line);
    }),
  );
}

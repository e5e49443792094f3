import { parse } from "@babel/parser";
import fc from "fast-check";
import { expect } from "vitest";
import { CLI, Project } from "../support/project.js";
import { rootPath, walk } from "../../syntax/tree/tree.js";
import { tracedPrograms } from "./generate.js";
import { PRELUDE } from "./prelude.js";

// FUZZ_RUNS and FUZZ_SEED make a longer search.
export const SETTINGS = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 60),
};

/** The flags for each level of the recording. */
export const LEVELS = {
  calls: ["--failed"],
  steps: ["--failed", "--trace", "main"],
  links: ["--why"],
  "steps and links": ["--why", "--trace", "main"],
};

/** Where V8 quotes a function with no name, it repeats these words for each statement, and a probe is one more. */
const QUOTED_FUNCTION = /(?:\(intermediate value\)){1,99}/g;
const EXPRESSION = /^Identifier$|(?<!Parenthesized|Yield)Expression$/;

/** A body with `(` before some of its expressions and `closing` after them. */
function wrapped(body, closing, picks) {
  const head = "async function* main() {";
  const { program } = parse(`${head}${body}\n}`, { createParenthesizedExpressions: true });
  const edits = [];
  walk(rootPath(program.body[0].body), ({ node, parent, key }) => {
    if (/^(?:id|params|param|label)$/.test(key) || /Pattern$/.test(node.type) || node.shorthand) return false;
    const isName = /^(?:key|property|meta)$/.test(key) && !parent.node.computed;
    // A statement that starts with a bracket may join the line above.
    const isFirst = /\n\s*$/.test(body.slice(0, node.start - head.length));
    if (EXPRESSION.test(node.type) && !isName && !isFirst && picks.next().value)
      edits.push([node.start, "("], [node.end, closing]);
  });
  return edits
    .sort(([a], [b]) => b - a)
    .reduce(
      (text, [at, added]) => text.slice(0, at - head.length) + added + text.slice(at - head.length),
      body,
    );
}

function parses(body) {
  try {
    return Boolean(new Function(`async function* main() {${body}\n}`));
  } catch {
    return false;
  }
}

/** Runs generated programs with some flags and without, and expects the same events, to the text of the engine's errors. */
export async function expectSameUnder(
  flags,
  { trace = "Boolean", closing = ")", node = process.execPath, extension = "js" } = {},
) {
  const choices = fc.sample(fc.nat(5), { ...SETTINGS, numRuns: 997 }).map((choice) => choice === 0);
  const picksFrom = function* (index) {
    for (;;) yield choices[index++ % choices.length];
  };
  const bodies = fc
    .sample(tracedPrograms, SETTINGS)
    .map((body) => body.replaceAll("dbg.trace", trace))
    .filter(parses)
    .map((body, index) => {
      const isWrapped =
        index % 2 === 1 && trace === "Boolean" && parses(wrapped(body, ")", picksFrom(index)));
      return isWrapped ? wrapped(body, closing, picksFrom(index)) : body;
    });
  const texts = bodies.map(
    (body) => `const { dbg } = require("dbg-scan");
    module.exports = async () => { var withMessages = true; ${PRELUDE}
      async function* main(o, xs, nil) {\n${body}\n}
      try { for await (const value of main.call(o, o, xs, nil)) log("yield", value); } catch (error) { caught(error); }
      await settled;
      return [events, [a, b, n, o.o, o.m].map(show)];
    };`,
  );
  const project = new Project({
    ...Object.fromEntries(texts.map((text, index) => [`${index}.${extension}`, text])),
    "a.js": `process.on("unhandledRejection", () => {});
      (async () => { for (let n = 0; n < ${texts.length}; n++) console.log(JSON.stringify(await require("./" + n + ".${extension}")())); })();`,
  });
  const plain = await project.run(node, ["a.js"]);
  const probed = await project.run(node, [CLI, ...flags, "--", node, "a.js"]);
  expect(probed.stderr.replace(/^dbg-scan: --trace main matches.*\n/, "")).toBe("dbg-scan: no test failed\n");
  const [expected, outcomes] = [plain, probed].map(({ stdout }) =>
    stdout.replace(QUOTED_FUNCTION, "(intermediate value)").trimEnd().split("\n"),
  );
  expect(expected, plain.stderr).toHaveLength(texts.length);
  for (const [index, body] of bodies.entries()) expect(outcomes[index], body).toBe(expected[index]);
}

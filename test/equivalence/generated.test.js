import { createContext, runInContext } from "node:vm";
import * as runtime from "dbg-scan";
import "dbg-scan/recorder";
import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { cleaned, edited, instrumented, stripped } from "../support/ways.js";
import { programs, tracedPrograms } from "./generate.js";
import { PRELUDE } from "./prelude.js";

// FUZZ_RUNS and FUZZ_SEED make a longer search.
const SETTINGS = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 200),
  endOnFailure: !process.env.FUZZ_SEED,
};

const context = createContext({ ...runtime, require: () => runtime });
// A function's text is the one thing that is meant to differ.
runInContext('Function.prototype.toString = () => "function"', context);

async function outcomeOf(code, withMessages = false) {
  const run = runInContext(
    `(async () => { var withMessages = ${withMessages}; ${PRELUDE}\n${code}
    try { for await (const value of main.call(o, o, xs, nil)) log("yield", value); } catch (error) { caught(error); await settled; return { events, threw: error.name }; }
    await settled;
    return { events, end: [a, b, n, o.o, o.m].map(show) };
  })()`,
    context,
  );
  return JSON.parse(JSON.stringify(await run));
}

// The runtime never throws into a program. It says on stderr that it has failed.
let write;
beforeEach(() => void (write = vi.spyOn(process.stderr, "write").mockClear().mockReturnValue(true)));
afterEach(() => expect(write.mock.calls.join()).not.toContain("dbg-scan: could not"));

test("generated programs do the same as written, instrumented and stripped in both outputs, and cleaned", async () => {
  let records = 0;
  let compared = 0;
  runtime.dbg.configure({ output: () => records++ });
  const property = fc.asyncProperty(programs, async (body) => {
    const code = `async function* main() {\n${body}\n}`;
    const expected = await outcomeOf(code).catch(
      (error) => fc.pre(error.name !== "SyntaxError") ?? Promise.reject(error),
    );
    const texts = [edited(code, false), edited(code, true)];
    for (const text of texts) expect(text.split("\n").length, text).toBe(code.split("\n").length);
    for (const text of [instrumented(code), texts[0]]) expect(await outcomeOf(text), text).toEqual(expected);
    const shorter = [stripped(code), texts[1], cleaned(code)];
    for (const text of shorter) expect(text).not.toContain("dbg");
    // Reading a property counts as having no effect, so a removal may take away the read that threw.
    if (expected.threw) return;
    compared++;
    // The CLI lets a directive that a call had pushed down be one again. A build does not.
    if (/(?:\(function |main)\(\) \{\s*;? *"use strict"/.test(shorter[2])) shorter.pop();
    for (const text of shorter) expect(await outcomeOf(text), text).toEqual(expected);
  });
  await fc.assert(property, SETTINGS);
  expect(compared).toBeGreaterThan(SETTINGS.numRuns / 2);
  expect(records).toBeGreaterThan(SETTINGS.numRuns);
}, 3_000_000);

test("a trace changes nothing in generated programs, to the text of the engine's errors", async () => {
  let records = 0;
  runtime.dbg.configure({ output: () => records++ });
  const property = fc.asyncProperty(tracedPrograms, async (body) => {
    const code = `async function* main(o, xs, nil) {\n${body}\n}`;
    const expected = await outcomeOf(code, true).catch(
      (error) => fc.pre(error.name !== "SyntaxError") ?? Promise.reject(error),
    );
    for (const text of [instrumented(code), edited(code, false)])
      expect(await outcomeOf(text, true), code).toEqual(expected);
  });
  await fc.assert(property, SETTINGS);
  expect(records).toBeGreaterThan(SETTINGS.numRuns);
}, 3_000_000);

test("nor do the probes of a wide place", async () => {
  let records = 0;
  runtime.dbg.configure({ output: () => records++, repeats: Infinity });
  context.__dbgScan = () => runtime;
  vi.stubEnv("DBG_TRACE", "*.js");
  const property = fc.asyncProperty(tracedPrograms, async (body) => {
    const code = `async function* main(o, xs, nil) {\n${body.replaceAll("dbg.trace", "Boolean")}\n}`;
    const expected = await outcomeOf(code, true).catch(
      (error) => fc.pre(error.name !== "SyntaxError") ?? Promise.reject(error),
    );
    expect(await outcomeOf(edited(code, false), true), code).toEqual(expected);
    // Babel drops some brackets, which shows in messages.
    expect(await outcomeOf(instrumented(code), true), code).toEqual(await outcomeOf(stripped(code), true));
    runtime.dbg.$flush();
  });
  await fc.assert(property, SETTINGS).finally(vi.unstubAllEnvs);
  expect(records).toBeGreaterThan(SETTINGS.numRuns);
}, 3_000_000);

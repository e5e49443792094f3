import { describe, expect, test } from "vitest";
import { NO_RECORDING } from "../../protocol/recording.ts";
import { Judge } from "../../dist/report.cjs";

// The judge is a function of its events and of the clock that it is given.

const settings = { color: false };
const processOf = (id, parent) => ({ id, kind: "process", name: "a.js", file: "a.js", parent });
const testOf = (id, name) => ({ id: `2-0-${id}`, kind: "test", name, file: "a.test.js", parent: "2-0" });
const site = { file: "vat.js", line: 1, column: 1, function: "vat", parameters: [], branches: [[2, "if"]] };
const RUNNER = [
  { type: "runner", process: "1-0", name: "vitest" },
  { type: "start", test: processOf("1-0") },
  { type: "start", test: processOf("2-0", "1-0") },
];

function recordingOf(message) {
  const errors = message ? [{ name: "Error", message }] : [];
  const error = message ? 0 : undefined;
  return {
    ...NO_RECORDING,
    sites: [site],
    calls: [{ site: 0, values: [], startedAt: 1, endedAt: 2, error }],
    branches: [{ site: 0, call: 0, branch: 0, isTrue: true }],
    errors,
    error,
  };
}

const failing = (id, name, message) => [
  { type: "start", test: testOf(id, name) },
  { type: "end", test: testOf(id, name), failure: { settings, recording: recordingOf(message) } },
];
const passing = (count) => ({ type: "passed", process: "2-0", kind: "test", count, keys: {} });

function requestOf(path, cause, hasReport, parent = "3-0") {
  const exchange = {
    method: "GET",
    path,
    query: "",
    status: 500,
    milliseconds: 1,
    queries: 0,
    patterns: [],
    failure: { cause, origin: "vat" },
  };
  const report = hasReport ? { settings, recording: recordingOf(cause) } : undefined;
  return {
    type: "request",
    test: { id: `${parent}-1`, kind: "request", name: "", file: "", parent },
    exchange,
    report,
  };
}

function judging(...events) {
  const run = { text: "", now: 0 };
  const options = {
    root: ".",
    places: [],
    patterns: [],
    isFailedOnly: true,
    now: () => run.now,
    isAlive: () => true,
  };
  run.judge = new Judge({
    ...options,
    say: (message) => (run.text += `${message}\n`),
    write: (text) => (run.text += text),
  });
  run.hear = (...more) => (more.flat().forEach((event) => run.judge.hear(event)), run);
  /** Gives what has printed since the last wait. */
  run.wait = (milliseconds) => {
    const from = run.text.length;
    run.judge.tick();
    run.now += milliseconds;
    run.judge.tick();
    return run.text.slice(from);
  };
  return run.hear(...events);
}

describe("a run of tests", () => {
  test("ends when its runner says so, and not after a pause", () => {
    const run = judging(RUNNER, passing(3), failing(1, "one"));
    expect(run.wait(60_000)).toBe("");
    expect(run.hear(passing(2), { type: "run-end", process: "1-0" }).wait(2000)).toContain(
      "in none of 5 passing tests",
    );
  });

  test("in watch mode is compared with its own passing tests", () => {
    const run = judging(RUNNER, passing(9), { type: "run-end", process: "1-0" });
    expect(run.hear(failing(1, "one"), passing(4), { type: "run-end", process: "1-0" }).wait(2000)).toContain(
      "in none of 4 passing tests",
    );
  });

  test("shares a report only between failures with the same error from the same place", () => {
    const run = judging(
      RUNNER,
      failing(1, "one", "gone"),
      failing(2, "two", "gone"),
      failing(3, "three", "lost"),
    );
    run.judge.finish(1);
    expect(run.text.match(/threw Error: \w+|With the same.*\nFAILED \w+/g)).toEqual([
      "threw Error: gone",
      "With the same error, from the same place:\nFAILED two",
      "threw Error: lost",
    ]);
  });

  test("of many failures fits 45 lines, and counts those that it does not name", () => {
    const run = judging(
      RUNNER,
      ...Array.from({ length: 30 }, (_, id) => failing(id, `test ${id}`, `error ${id}`)),
    );
    run.judge.finish(1);
    expect(run.text.trimEnd().split("\n").length).toBeLessThanOrEqual(45);
    expect(run.text.match(/^FAILED/gm).length + Number(/(\d+) more tests failed/.exec(run.text)[1])).toBe(30);
  });

  test("under a runner that we cannot follow says so at once, and claims no verdict", () => {
    const run = judging({
      type: "runner",
      process: "1-0",
      name: "jest",
      version: "26.6.3",
      reach: "nothing",
    });
    expect(run.text).toMatch(/^we cannot follow the tests of jest 26\.6\.3, .*Jest 27 or later/);
    run.judge.finish(1);
    expect(run.text).not.toContain("no test fail");
  });
});

describe("a request that fails", () => {
  test("prints at once, and its repeats are counted every five seconds", () => {
    const run = judging(requestOf("/a", "down", true), requestOf("/b", "down"));
    expect(run.wait(0)).toMatch(
      /^FAILED GET \/a → 500\n[^]*the same failure again, 2 times in all, on 2 paths\n$/,
    );
    expect(run.hear(requestOf("/a", "down")).wait(1000)).toBe("");
    expect(run.wait(5000)).toContain("3 times in all");
  });

  test("is not the same failure if its error differs", () => {
    expect(judging(requestOf("/a", "down", true), requestOf("/a", "other")).wait(0)).toContain(
      "1 failure with other errors from the same place",
    );
  });

  test("is no failure in a server that a runner has started", () => {
    expect(judging(RUNNER, requestOf("/a", "down", true, "1-0")).wait(9000)).toBe("");
  });
});

describe("after a signal", () => {
  const busy = [
    { type: "start", test: processOf("4-0") },
    { type: "busy", process: "4-0", busy: { milliseconds: 3000 } },
  ];

  test("a busy process is waited for until it has said where it is", () => {
    const run = judging(busy);
    run.judge.interrupt();
    expect(run.wait(1000)).toBe("");
    const frames = [{ file: "a.js", line: 3, function: "spin", variables: [] }];
    expect(
      run.hear({ type: "snapshot", process: "4-0", snapshot: { tests: [], frames, settings } }).wait(0),
    ).toBe("INTERRUPTED a.js\n Busy for 3 s. It was stopped here, innermost first:\n - spin()  a.js:3\n");
  });

  test("one that never answers is not waited for long", () => {
    const run = judging(busy);
    run.judge.interrupt();
    expect(run.wait(4000)).toContain("It could not be looked into");
  });

  test("an old snapshot gives its age", () => {
    const test = testOf(1, "waits");
    const run = judging(
      RUNNER,
      { type: "start", test },
      {
        type: "snapshot",
        process: "2-0",
        snapshot: { tests: [{ ...test, recording: recordingOf() }], settings },
      },
    );
    run.wait(7000);
    run.judge.interrupt();
    expect(run.wait(0)).toMatch(/^FAILED waits\n Its calls, as they were 7 s earlier:\n/);
  });
});

// Runs tests that were written for tape under node:test, so that each has a verdict of its own.
const assert = require("node:assert");
const Module = require("node:module");
const { test } = require("node:test");

const CHECKS = {
  "equal equals strictEqual is": assert.strictEqual,
  "notEqual notStrictEqual": assert.notStrictEqual,
  "deepEqual deepEquals same": assert.deepStrictEqual,
  notDeepEqual: assert.notDeepStrictEqual,
  "ok true": assert.ok,
  "notOk false error": (value) => assert.ok(!value),
  throws: (work) => assert.throws(work),
  doesNotThrow: (work) => work(),
  match: assert.match,
  "end plan pass comment": () => {},
};

const harness = (start) =>
  function tape(name, ...rest) {
    const body = rest.pop();
    return start(name, { skip: Boolean(rest[0]?.skip) }, async (context) => {
      const subtests = [];
      const t = {
        test: harness((...args) => subtests.push(args)),
        teardown: (work) => context.after(work),
      };
      for (const [names, check] of Object.entries(CHECKS)) for (const own of names.split(" ")) t[own] = check;
      body(t);
      for (const args of subtests) await context.test(...args);
    });
  };

const { _load } = Module;
Module._load = (request, ...rest) => (request === "tape" ? harness(test) : _load(request, ...rest));

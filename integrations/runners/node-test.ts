import { AsyncResource } from "node:async_hooks";
import { fileURLToPath } from "node:url";
import { onRead } from "./on-read.js";
import type { Test } from "./test.js";
import { endRun, fail, pass, skip, startTest } from "./verdicts.js";

// node:test tells only its reporters of a test, late and in another process. So we follow its own class of tests.

/** A test, a suite or a hook of node:test. */
interface Part extends AsyncResource {
  name: string;
  parent: Part | null;
  loc?: { file?: string };
  error?: { failureType?: string; cause?: unknown } | null;
  fn: unknown;
  passed: boolean;
  skipped: boolean;
  isTodo: boolean;
  reporter?: NodeJS.EventEmitter;
  hookType?: string;
  parentTest?: Part | null;
  getRunArgs(): { ctx: object } | undefined;
}

/** The file that this process was started for. A test's own location may be in a helper that wraps `test`. */
const OWN_FILE = process.env.NODE_TEST_CONTEXT ? process.argv[1] : undefined;

const tests = new WeakMap<Part, Test>();
/** A hook is given the context object of the test that it runs for. */
const testsByContext = new WeakMap<object, Test>();
/** For a suite, the `before` or `after` hook that has failed. */
const failedHooks = new WeakMap<Part, Test>();

const pathOf = (part: Part | null | undefined): Part[] =>
  part?.parent ? [...pathOf(part.parent), part] : [];

/** The other classes are for the root, a hook, and a file that runs in a process of its own. */
const isReported = (part: Part): boolean =>
  part.parent !== null && /^(?:Test|Suite)$/.test(part.constructor.name);

function start(part: Part): Test {
  const path = pathOf(part.hookType ? part.parentTest : part);
  const titles = [...path.map(({ name }) => name), ...(part.hookType ? [`(${part.hookType})`] : [])];
  const file = OWN_FILE ?? (path[0] ?? part).loc?.file ?? process.argv[1];
  const parent = path.map((above) => tests.get(above)).findLast((test) => test?.isOpen);
  const kind = part.constructor.name === "Test" ? "test" : "suite";
  const test = startTest(kind, file?.startsWith("file:") ? fileURLToPath(file) : file, titles, parent);
  tests.set(part, test);
  return test;
}

/** node:test has settled what a part came to. A suite or a test that fails only through its subtests is not reported. */
function end(part: Part): void {
  const { error, passed, skipped, isTodo, parentTest } = part;
  const test = tests.get(part);
  const hasFailed =
    Boolean(error) && !passed && !skipped && !isTodo && error?.failureType !== "subtestsFailed";
  const thrown = error?.cause ?? error;
  if (part.hookType) {
    // A hook of the root has no suite to fail for it.
    if (test && hasFailed && !parentTest?.parent) return fail(test, thrown);
    if (test && hasFailed && parentTest) failedHooks.set(parentTest, test);
    if (test) skip(test);
  } else if (hasFailed && isReported(part))
    fail(test ?? start(part), thrown, { hook: failedHooks.get(part) });
  else if (test) (error || skipped || isTodo ? skip : pass)(test);
}

/** A test or a hook is about to call its function. */
function enter(part: Part): void {
  const test = part.hookType
    ? (testsByContext.get(part.getRunArgs()?.ctx ?? {}) ?? start(part))
    : tests.get(part);
  test?.enter(() => Boolean(part.hookType) && !test.isShared);
}

function follow(prototype: Part): void {
  const { getRunArgs } = prototype;
  prototype.getRunArgs = function () {
    const args = getRunArgs.call(this);
    if (args && this.parent && this.constructor.name === "Test")
      testsByContext.set(args.ctx, tests.get(this) ?? start(this));
    return args;
  };
  onRead(prototype, "postRun", end);
  const seen = new WeakSet<Part>();
  onRead(prototype, "run", (part) => {
    if (seen.has(part) || typeof part.fn !== "function") return;
    seen.add(part);
    // A hook has a `postRun` of its own.
    if (part.hookType) onRead(part, "postRun", end);
    // Node sets the context just before the call. A trap that is only looked for comes after that, and adds no frame.
    const handler = {};
    onRead(handler, "apply", () => enter(part));
    part.fn = new Proxy(part.fn, handler);
  });
}

/** The class is not exported. We meet it when its first object is given an id, as each `AsyncResource` is. */
export function followNodeTest(): void {
  const { prototype } = AsyncResource;
  const key = Object.getOwnPropertySymbols(new AsyncResource("dbg-scan")).find(
    ({ description }) => description === "async_id_symbol",
  );
  if (!key) return;
  Reflect.defineProperty(prototype, key, {
    configurable: true,
    set(this: AsyncResource, value: unknown) {
      Reflect.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
      if (this.constructor.name !== "Test" || !("getRunArgs" in this)) return;
      Reflect.deleteProperty(prototype, key);
      follow(Object.getPrototypeOf(this) as Part);
      // This first test is the root. Under `--watch`, its stream of reports says when a run has ended.
      queueMicrotask(() => (this as Part).reporter?.on("test:watch:drained", endRun));
    },
  });
}

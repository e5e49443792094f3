import { AsyncResource } from "node:async_hooks";
import { fileURLToPath } from "node:url";
import { onRead } from "./on-read.js";
import { RunningTest } from "./reports.js";

// node:test tells only its reporters of a test, late and in another process. So we follow its own class of tests.

interface Test extends AsyncResource {
  name: string;
  parent: Test | null;
  loc?: { file?: string };
  error?: { failureType?: string } | null;
  fn: unknown;
  passed: boolean;
  isTodo: boolean;
  hookType?: string;
  parentTest?: Test | null;
  getRunArgs(): { ctx: object } | undefined;
}

const running = new WeakMap<Test, RunningTest>();
/** A hook is given the context object of the test that it runs for. */
const owners = new WeakMap<object, RunningTest>();

const pathOf = (test: Test | null | undefined): Test[] =>
  test?.parent ? [...pathOf(test.parent), test] : [];

function start(test: Test): RunningTest {
  const path = pathOf(test.hookType ? test.parentTest : test);
  const titles = [...path.map(({ name }) => name), ...(test.hookType ? [`(${test.hookType})`] : [])];
  const file = (path[0] ?? test).loc?.file ?? process.argv[1];
  const parent = path.map((above) => running.get(above)).findLast(Boolean);
  const own = new RunningTest(
    file?.startsWith("file:") ? fileURLToPath(file) : file,
    titles,
    parent,
    Boolean(test.hookType),
  );
  running.set(test, own);
  onRead(test, "postRun", ({ error, passed, isTodo }) =>
    own.end(Boolean(error) && !passed && !isTodo && error?.failureType !== "subtestsFailed"),
  );
  return own;
}

/** A test or a hook is about to call its function. */
function enter(part: Test): void {
  const test = part.hookType ? (owners.get(part.getRunArgs()?.ctx ?? {}) ?? start(part)) : running.get(part);
  test?.records.enter(() => Boolean(part.hookType) && !test.isShared);
}

function follow(prototype: Test): void {
  const { getRunArgs } = prototype;
  prototype.getRunArgs = function () {
    const args = getRunArgs.call(this);
    // The others are the root, and a file that runs in a process of its own.
    if (args && this.parent && this.constructor.name === "Test")
      owners.set(args.ctx, running.get(this) ?? start(this));
    return args;
  };
  const seen = new WeakSet<Test>();
  onRead(prototype, "run", (part) => {
    if (seen.has(part) || typeof part.fn !== "function") return;
    seen.add(part);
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
      follow(Object.getPrototypeOf(this) as Test);
    },
  });
}

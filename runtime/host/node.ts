import { runningTest } from "./running-test.js";
import { callerOf, framesAbove, noteCaller, originalFrame } from "./caller.js";
import { consoleChannel } from "./console.js";
import type { Channel, Host, Kind } from "./host.js";
import { markRun, openFile } from "./output-file.js";
import { handlerOf, openProxy, internalSlots } from "./internal-slots.js";
import { createContext, isAnswering } from "./async-context.js";
import { watchPromise } from "./promise-watch.js";
import { openStream } from "./stream.js";
import { withoutMocks } from "../../protocol/builtins.js";
import { notePlace } from "../../protocol/channel.js";
import { isMainThread } from "../../protocol/main-thread.js";
import { realClock } from "./clock.js";

// Node's modules come from `getBuiltinModule` where they are used: an import would load them all at start-up.
const types = process.getBuiltinModule("node:util/types");

function kindOf(value: object): Kind | undefined {
  if (types.isMap(value)) return "Map";
  if (types.isSet(value)) return "Set";
  if (types.isDate(value)) return "Date";
  if (types.isNativeError(value)) return "Error";
  if (types.isPromise(value)) return "Promise";
  if (types.isRegExp(value)) return "RegExp";
  if (types.isWeakMap(value)) return "WeakMap";
  if (types.isWeakSet(value)) return "WeakSet";
  if (types.isMapIterator(value) || types.isSetIterator(value)) return "Iterator";
  if (types.isAnyArrayBuffer(value)) return "ArrayBuffer";
  if (types.isBoxedPrimitive(value)) return "Boxed";
  return types.isArgumentsObject(value) ? "Arguments" : undefined;
}

function waitForEnter(): void {
  const { isatty } = process.getBuiltinModule("node:tty");
  if (!isatty(0) || !isatty(2)) return;
  const fs = process.getBuiltinModule("node:fs");
  // The terminal is opened afresh: standard input may be non-blocking, and it belongs to the program.
  const terminal = fs.openSync(process.platform === "win32" ? "\\\\.\\CONIN$" : "/dev/tty", "r");
  try {
    const key = new Uint8Array(1);
    // In raw mode Ctrl-C arrives as the byte 3.
    while (fs.readSync(terminal, key) > 0 && ![3, 10, 13].includes(key[0] ?? 0));
    if (key[0] === 3) process.kill(process.pid, "SIGINT");
  } finally {
    fs.closeSync(terminal);
  }
}

/** In a worker, `process.exit` ends only the thread. The inspector is the one way from there to the main thread. */
function exit(code: number): void {
  if (!isMainThread())
    process.once("exit", () => {
      try {
        const session = new (process.getBuiltinModule("node:inspector").Session)();
        session.connectToMainThread();
        // `debugger` waits until this session has ended. Else Node could print "Waiting for the debugger to disconnect".
        session.post("Debugger.enable");
        session.post("Runtime.evaluate", {
          expression: `process.exitCode = ${code}; setImmediate(() => { debugger; process.exit(${code}); })`,
        });
        session.disconnect();
      } catch {
        // `--permission` denies the inspector, so only the worker ends.
      }
    });
  process.exit(code);
}

function env(name: string): string | undefined {
  try {
    return process.env[name];
  } catch {
    // Deno throws when it runs without --allow-env.
    return undefined;
  }
}

const isStream = (target: string): target is "stderr" | "stdout" =>
  target === "stderr" || target === "stdout";

/** Not left until the first record: a child may start, and print, before this process does. */
function shareRun(target: string | undefined): void {
  if (target && !isStream(target)) markRun();
}

shareRun(env("DBG_OUTPUT"));

function open(target: string, append: boolean): Channel {
  if (!isStream(target)) return withoutMocks(() => openFile(target, append));
  // Nobody sees the streams of an Electron window or its workers, and those of workerd lead nowhere useful.
  const hasOnlyConsole =
    /^(?:renderer|worker)$/.test(Reflect.get(process, "type") as string) || "WebSocketPair" in globalThis;
  return hasOnlyConsole ? consoleChannel : openStream(target);
}

export const host: Host = {
  env,
  // Deno throws when it runs without --allow-env.
  variables: () => (env("PATH") === undefined && "Deno" in globalThis ? {} : process.env),
  isProduction: () => env("NODE_ENV") === "production",
  isProxy: types.isProxy,
  openProxy,
  handlerOf,
  privateFields: (value) =>
    (require("./private-fields.js") as typeof import("./private-fields.js")).privateFields(value),
  kindOf,
  internalSlots,
  inspect: (value, depth) =>
    process.getBuiltinModule("node:util").inspect(value, {
      depth,
      customInspect: false,
      colors: false,
      showHidden: types.isWeakMap(value) || types.isWeakSet(value),
    }),
  caller: callerOf,
  noteCaller,
  frames: framesAbove,
  originalFrame,
  open,
  shareRun,
  runningTest,
  thread: () => ({ pid: process.pid, thread: process.getBuiltinModule("node:worker_threads").threadId }),
  ...realClock(() => process.getBuiltinModule("node:perf_hooks").performance),
  notePlace,
  waitForEnter,
  exit,
  onExit: (listener) => void process.on("exit", listener),
  onCrash: (listener) => void process.on("uncaughtExceptionMonitor", listener),
  createContext,
  isAnswering,
  watchPromise,
};

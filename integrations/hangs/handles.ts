import { EventEmitter } from "node:events";
import { fileURLToPath } from "node:url";
import type { LiveHandle } from "../../protocol/events.js";
import { placeOf } from "../../runtime/call-tree/text.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { host } from "../../runtime/host/index.js";
import { framesIn } from "../../runtime/host/stack.js";
import { currentContext } from "../../runtime/output/context.js";
import { currentOutput } from "../../runtime/output/output.js";
import { plain } from "../../runtime/render/paint.js";
import { CallRow } from "../../runtime/trace/call-row.js";
import { readsOf } from "../../runtime/trace/preview.js";
import { isProjectScript } from "./shared.js";

// What keeps a process alive, and which call of the project made each such thing. An async hook would tell us too, but on
// Node 24 it would slow every promise and put fields on it.

/** A short timer that a call of the project has made is known well enough by that call. */
const LONG_TIMER = 1000;
const WIDEST_CALL = 50;

interface Timer {
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
  hasRef(): boolean;
}

/** A server, a socket, a child process, a watcher or a worker's port. */
interface Handle {
  fd?: number;
  pid?: number;
  spawnargs?: string[];
  listening?: boolean;
  remotePort?: number;
  remoteAddress?: string;
  destroyed?: boolean;
  server?: object;
  address?(): string | { port?: number } | null;
  isPaused?(): boolean;
}

interface Origin {
  call: TreeCall | undefined;
  stack?: unknown;
  found?: Pick<LiveHandle, "call" | "at">;
}

const origins = new WeakMap<object, Origin>();
let timers: WeakRef<Timer>[] = [];
let pruneAt = 1000;

function noteOrigin(handle: object, needsStack: boolean, above: CallableFunction): void {
  const origin: Origin = { call: currentContext().call as TreeCall | undefined };
  if (needsStack || !origin.call) Error.captureStackTrace(origin, above);
  origins.set(handle, origin);
}

function liveTimers(): Timer[] {
  timers = timers.filter((timer) => timer.deref()?._destroyed === false);
  pruneAt = timers.length * 2 + 1000;
  return timers.map((timer) => timer.deref() as Timer);
}

/** Node lists no timers. Its constructor assigns a field `refed`, which a setter on the prototype hears. */
function followTimers(): void {
  const sample = setTimeout(() => {}, 1);
  clearTimeout(sample);
  const key = Object.getOwnPropertySymbols(sample).find(({ description }) => description === "refed");
  if (!key) return;
  function set(this: Timer, value: unknown): void {
    Reflect.defineProperty(this, key as symbol, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
    if (!value) return;
    noteOrigin(this, this._repeat !== null || this._idleTimeout >= LONG_TIMER, set);
    if (timers.push(new WeakRef(this)) > pruneAt) liveTimers();
  }
  Reflect.defineProperty(Object.getPrototypeOf(sample) as object, key, { set, configurable: true });
}

/** All else that keeps a process alive is an emitter with an `unref` method. */
function followEmitters(): void {
  const emitter = EventEmitter as unknown as { init(this: object, options: unknown): void };
  const { init } = emitter;
  emitter.init = function own(options) {
    init.call(this, options);
    if ("unref" in this) noteOrigin(this, true, own);
  };
}

export function followHandles(): void {
  followTimers();
  followEmitters();
}

function originOf(handle: object): Origin["found"] {
  const origin = origins.get(handle);
  if (!origin || origin.found) return origin?.found;
  const { call, stack } = origin;
  const own = framesIn(String(stack ?? "")).find(({ file }) => file && isProjectScript(file, __dirname));
  const frame =
    own &&
    host.originalFrame({ ...own, file: own.file?.startsWith("file:") ? fileURLToPath(own.file) : own.file });
  const output = { ...currentOutput(), paint: plain };
  return (origin.found = {
    call:
      call &&
      new CallRow(
        { ...call, outcome: undefined, state: "ended", hasThrown: false },
        output,
        readsOf(call.site),
      ).within(WIDEST_CALL).painted,
    at: frame?.line ? placeOf(frame) : call && placeOf(call.site),
  });
}

function whatIs(handle: Handle): string | undefined {
  const type = handle.constructor.name;
  if (handle.fd === 0)
    return handle.isPaused?.() === false ? "standard input, which is being read" : undefined;
  if (handle.fd === 1 || handle.fd === 2 || handle.destroyed || handle.server) return undefined;
  if (handle.spawnargs) return `the child process ${handle.spawnargs.join(" ").slice(0, 60)}`;
  if (handle.remotePort) return `a socket to ${handle.remoteAddress}:${handle.remotePort}`;
  if (type.endsWith("Watcher")) return "a file watcher";
  if (type === "MessagePort") return "a worker or a message port";
  const address = handle.listening ? handle.address?.() : undefined;
  if (address) return `a server on ${typeof address === "string" ? address : `port ${address.port}`}`;
  // The rest are the pipes of a child process, and the like.
  return type === "Socket" && "bind" in handle ? "a UDP socket" : undefined;
}

export function liveHandles(): LiveHandle[] {
  const active = (process as unknown as { _getActiveHandles(): Handle[] })._getActiveHandles();
  const handles = active.flatMap((handle) => {
    const what = whatIs(handle);
    return what ? { what, isServer: handle.listening === true, ...originOf(handle) } : [];
  });
  const waiting = liveTimers().filter((timer) => timer.hasRef());
  return [
    ...handles,
    ...waiting.slice(0, 100).map((timer) => ({
      what: `a timer, ${timer._repeat ? "setInterval" : "setTimeout"} for ${timer._idleTimeout.toLocaleString("en")} ms`,
      isServer: false,
      ...originOf(timer),
    })),
  ];
}

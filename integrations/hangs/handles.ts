import { EventEmitter } from "node:events";
import { MessagePort, Worker } from "node:worker_threads";
import type { LiveHandle } from "../../protocol/events.js";
import { packKept } from "../../runtime/call-tree/pack.js";
import { masking, maskText } from "../../runtime/secrets/mask.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { symbolData } from "../../runtime/inspect/core/reflect.js";
import { currentContext } from "../../runtime/output/context.js";
import { currentOutput } from "../../runtime/output/output.js";
import { onRead } from "../runners/on-read.js";
import type { Test } from "../runners/test.js";
import { projectFrameIn } from "./frames.js";

// What keeps a process alive, and which call of the project made each such thing. An async hook would tell us too, but on
// Node 24 it would slow every promise and put fields on it.

/** A short timer that a call of the project has made is known well enough by that call. */
const LONG_TIMER = 1000;
/** So many live timers are remembered, and so many workers. */
const MOST_REMEMBERED = 200;

interface Timer {
  _idleTimeout: number;
  _repeat: unknown;
  _destroyed: boolean;
  hasRef(): boolean;
}

/** A server, a socket, a child process, a watcher or a message port. */
interface Handle {
  fd?: number;
  spawnargs?: string[];
  stdio?: unknown[];
  listening?: boolean;
  remotePort?: number;
  remoteAddress?: string;
  destroyed?: boolean;
  connecting?: boolean;
  server?: Handle;
  address?(): string | { port?: number } | null;
  _handle?: { reading?: boolean };
}

interface Origin extends Partial<Pick<TreeCall, "site" | "values">> {
  stack?: unknown;
  found?: Pick<LiveHandle, "call" | "at">;
}

const origins = new WeakMap<object, Origin>();

/** Things that Node does not list. Those that have ended are looked for only now and then. */
class LiveList<T extends object> {
  #references: WeakRef<T>[] = [];
  #refused = 0;

  constructor(private readonly isLive: (thing: T) => boolean) {}

  /** Says whether there was room. */
  add(thing: T): boolean {
    if (this.#references.length >= MOST_REMEMBERED && this.#refused++ % (MOST_REMEMBERED / 10) === 0)
      this.all();
    return this.#references.length < MOST_REMEMBERED && this.#references.push(new WeakRef(thing)) > 0;
  }

  all(): T[] {
    const live = this.#references
      .map((reference) => reference.deref())
      .filter((thing) => thing && this.isLive(thing)) as T[];
    if (live.length < this.#references.length)
      [this.#references, this.#refused] = [live.map((thing) => new WeakRef(thing)), 0];
    return live;
  }
}

const timers = new LiveList<Timer>((timer) => !timer._destroyed);
const workers = new LiveList<Worker>((worker) => worker.threadId !== -1);

function noteOrigin(handle: object, needsStack: boolean, above: CallableFunction): void {
  const { call, owner } = currentContext() as { call?: TreeCall; owner?: Test };
  const origin: Origin = call && !call.site.isTestBody ? { site: call.site, values: call.values } : {};
  // A stack holds the receivers of its frames, which for a request is all of it.
  if ((needsStack || !origin.site) && owner?.info.kind !== "request") Error.captureStackTrace(origin, above);
  origins.set(handle, origin);
}

/** A timer's constructor assigns a field `refed`, which a setter on the prototype hears. */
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
    if (value && timers.add(this))
      noteOrigin(this, this._repeat !== null || this._idleTimeout >= LONG_TIMER, set);
  }
  Reflect.defineProperty(Object.getPrototypeOf(sample) as object, key, { set, configurable: true });
}

/** All else that keeps a process alive is an emitter with an `unref` method, or a port that has been given a listener. */
export function followHandles(): void {
  followTimers();
  const emitter = EventEmitter as unknown as { init(this: object, options: unknown): void };
  const { init } = emitter;
  emitter.init = function patched(options) {
    init.call(this, options);
    if ("unref" in this) noteOrigin(this, true, patched);
    if (this instanceof Worker) workers.add(this);
  };
  onRead(MessagePort.prototype, "ref", function listener(port) {
    noteOrigin(port, true, listener);
  });
}

function originOf(handle: object): Origin["found"] {
  const origin = origins.get(handle);
  if (!origin || origin.found) return origin?.found;
  const { site, values, stack } = origin;
  const at = projectFrameIn(stack) ?? (site && { file: site.file, line: site.line });
  const call = site && {
    site,
    values: masking(() =>
      values?.map((value, index) => packKept(value, currentOutput(), site.parameters[index])),
    ),
  };
  origins.set(handle, { found: { call, at } });
  return { call, at };
}

function kindOf(handle: Handle): Pick<LiveHandle, "kind" | "detail"> | undefined {
  const type = handle.constructor.name;
  if (handle.fd === 0) return handle._handle?.reading ? { kind: "stdin" } : undefined;
  if (handle.fd === 1 || handle.fd === 2 || handle.destroyed || handle.server?.listening) return undefined;
  if (handle.spawnargs)
    return { kind: "child", detail: masking(() => maskText(handle.spawnargs?.join(" ") ?? "")).slice(0, 60) };
  if (type.endsWith("Watcher")) return { kind: "watcher" };
  if (type === "MessagePort") return { kind: "port" };
  const address = handle.listening ? handle.address?.() : undefined;
  if (address)
    return { kind: "server", detail: typeof address === "string" ? address : `port ${address.port}` };
  const detail = handle.remotePort ? `${handle.remoteAddress}:${handle.remotePort}` : undefined;
  if (handle.connecting !== undefined) return { kind: handle.server ? "connection" : "socket", detail };
  return "bind" in handle && type === "Socket" ? { kind: "udp" } : undefined;
}

export function liveHandles(): LiveHandle[] {
  const active = (process as unknown as { _getActiveHandles(): Handle[] })._getActiveHandles();
  const threads = workers.all();
  // The pipes of a child process and the ports of a worker are parts of those.
  const parts = new Set([
    ...active.flatMap(({ stdio = [] }) => stdio),
    ...threads.flatMap((worker) => ["kPort", "kPublicPort"].map((key) => symbolData(worker, key))),
  ]);
  const isHolding = (worker: Worker): boolean =>
    (symbolData(worker, "kHandle") as Partial<Timer> | undefined)?.hasRef?.() === true;
  return [
    ...active.flatMap((handle) => {
      const what = parts.has(handle) ? undefined : kindOf(handle);
      return what ? { ...what, ...originOf(handle.server ?? handle) } : [];
    }),
    ...threads.filter(isHolding).map((worker): LiveHandle => ({ kind: "worker", ...originOf(worker) })),
    ...timers
      .all()
      .filter((timer) => timer.hasRef())
      .map((timer): LiveHandle => ({
        kind: timer._repeat ? "interval" : "timer",
        detail: String(timer._idleTimeout),
        ...originOf(timer),
      })),
  ];
}

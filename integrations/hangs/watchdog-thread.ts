import type { Debugger, Session } from "node:inspector";
import { workerData } from "node:worker_threads";
import { send } from "../../protocol/channel.js";
import { BEATS, CONNECTED, FORBIDDEN, HOOK, isProjectScript, type PausedFrame } from "./shared.js";

// When the main thread has been busy for a while, this pauses it for a moment through the inspector, and has it send a
// snapshot. That opens no port and needs no listener for signals, so Ctrl-C still ends the process at once.

const TICK = 250;
/** In ticks: when the first snapshot is taken, and the longest gap between two. */
const FIRST = 6;
const LONGEST_GAP = 20;
const MOST_FRAMES = 8;
/** A thread that takes less than this share of a core is blocked outside JavaScript, and would not answer. */
const LEAST_BUSY = 0.05;

const shared = workerData as Int32Array;
const hook = `globalThis.process[Symbol.for("${HOOK}")]`;

type Post = (method: string, parameters?: object) => Promise<unknown>;

/** Has the paused thread describe its own frames, so that values print as they do elsewhere, with hidden fields hidden. */
async function describe(
  post: Post,
  frames: Debugger.CallFrame[],
  scripts: Map<string, Debugger.ScriptParsedEventDataType>,
): Promise<void> {
  const located = frames.flatMap(({ location, functionName, scopeChain }) => {
    const { url = "", sourceMapURL, startLine = 0 } = scripts.get(location.scriptId) ?? {};
    const frame: PausedFrame = {
      name: functionName,
      url,
      mapAddress: sourceMapURL || undefined,
      line: location.lineNumber - startLine + 1,
      column: (location.columnNumber ?? 0) + 1,
    };
    // At the top level of a module, the variables are the module's.
    const own = scopeChain.findIndex(({ type }) => type === "local" || type === "module");
    return isProjectScript(url, __dirname)
      ? { frame, scopes: scopeChain.slice(0, own + 1), global: scopeChain.at(-1) }
      : [];
  });
  for (const { frame, scopes, global } of located.slice(0, MOST_FRAMES))
    await post("Runtime.callFunctionOn", {
      objectId: global?.object.objectId,
      functionDeclaration: `function (...args) { ${hook}?.(...args); }`,
      arguments: [{ value: frame }, ...scopes.map(({ object }) => ({ objectId: object.objectId }))],
    });
}

async function takeSnapshot(seconds: number): Promise<void> {
  const session: Session = new (process.getBuiltinModule("node:inspector").Session)();
  const post: Post = (method, parameters) =>
    new Promise((resolve) => session.post(method, parameters, resolve));
  const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
  const beats = Atomics.load(shared, BEATS);
  const isStillStuck = (): boolean =>
    Atomics.load(shared, BEATS) === beats && !Atomics.load(shared, FORBIDDEN);
  session.connectToMainThread();
  try {
    session.on("Debugger.scriptParsed", ({ params }) => scripts.set(params.scriptId, params));
    const paused = new Promise<Debugger.CallFrame[]>((resolve) =>
      session.once("Debugger.paused", ({ params }) => resolve(params.callFrames)),
    );
    await post("Debugger.enable");
    if (!isStillStuck()) return;
    await post("Debugger.pause");
    const frames = await paused;
    if (!isStillStuck()) return;
    await describe(post, frames, scripts);
    await post("Runtime.evaluate", { expression: `${hook}?.(${seconds})` });
  } finally {
    // This also lets the thread go on.
    session.disconnect();
  }
}

async function inspectMainThread(seconds: number): Promise<void> {
  Atomics.store(shared, CONNECTED, 1);
  try {
    if (!Atomics.load(shared, FORBIDDEN)) await takeSnapshot(seconds);
  } catch {
    // This build of Node has no inspector.
  } finally {
    Atomics.store(shared, CONNECTED, 0);
    Atomics.notify(shared, CONNECTED);
  }
}

let [beats, ticks, due] = [0, 0, FIRST];
let usage = process.cpuUsage();

setInterval(() => {
  const { user, system } = process.cpuUsage(usage);
  usage = process.cpuUsage();
  if (Atomics.load(shared, BEATS) !== beats) [beats, ticks, due] = [Atomics.load(shared, BEATS), 0, FIRST];
  if (Atomics.load(shared, CONNECTED) || ++ticks < due) return;
  due = ticks + Math.min(ticks, LONGEST_GAP);
  const seconds = Math.floor((ticks * TICK) / 1000);
  const obstacle = Atomics.load(shared, FORBIDDEN)
    ? "your own debugger is attached to it"
    : user + system < TICK * 1000 * LEAST_BUSY
      ? "it was blocked outside JavaScript, as in execSync or Atomics.wait"
      : undefined;
  if (!obstacle) return void inspectMainThread(seconds);
  const snapshot = { tests: [], busy: { seconds, frames: [], obstacle }, settings: {} };
  send({ type: "snapshot", process: `${process.pid}-0`, snapshot });
}, TICK);

import type { Debugger, Session } from "node:inspector";
import { HOOK, isProjectScript, type PausedFrame } from "./shared.js";

// Pauses the main thread through the inspector, and has it send a snapshot. That opens no port. It does make V8 drop its
// coverage and its optimised code, so it is done only to a run that has been interrupted.

const MOST_FRAMES = 8;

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

/** Gives the function that lets the thread go on. */
export async function pauseForSnapshot(isStuck: () => boolean, onAnswer: () => void): Promise<() => void> {
  let session: Session;
  try {
    session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connectToMainThread();
  } catch {
    // This build of Node has no inspector.
    return () => {};
  }
  const post: Post = (method, parameters) =>
    new Promise((resolve) => session.post(method, parameters, resolve));
  const scripts = new Map<string, Debugger.ScriptParsedEventDataType>();
  session.on("Debugger.scriptParsed", ({ params }) => scripts.set(params.scriptId, params));
  const paused = new Promise<Debugger.CallFrame[]>((resolve) =>
    session.once("Debugger.paused", ({ params }) => resolve(params.callFrames)),
  );
  // The open calls come first, since a parent such as tsx kills a busy child within a moment. All three are handled together.
  void post("Runtime.evaluate", { expression: `${hook}?.(null)` }).then(onAnswer);
  void post("Debugger.enable");
  await post("Debugger.pause");
  const frames = isStuck() && (await paused);
  if (frames && isStuck()) {
    await describe(post, frames, scripts);
    await post("Runtime.evaluate", { expression: `${hook}?.()` });
  }
  return () => session.disconnect();
}

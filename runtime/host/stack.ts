import type { Callable, StackFrame } from "./host.js";

const MOST_FRAMES = 200;

/** The stack above `callee`, in the form that `prepare` gives it or else the program's own. */
export function captureStack(
  callee: Callable,
  limit: number,
  prepare?: typeof Error.prepareStackTrace,
): unknown {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const holder: { stack?: unknown } = {};
  try {
    Error.stackTraceLimit = limit;
    if (prepare) Error.prepareStackTrace = prepare;
    Error.captureStackTrace(holder, callee);
    return holder.stack;
  } catch {
    // `Error` is frozen, or the engine has no `captureStackTrace`.
    return undefined;
  } finally {
    if (Error.stackTraceLimit !== stackTraceLimit) Error.stackTraceLimit = stackTraceLimit;
    if (prepare && Error.prepareStackTrace !== prepareStackTrace) Error.prepareStackTrace = prepareStackTrace;
  }
}

function asText(_error: Error, frames: NodeJS.CallSite[]): string {
  return frames.map((frame) => `\n    at ${String(frame)}`).join("");
}

/** The bracket that the last one closes. A name may hold brackets, as in `GET /users (admin)`, and so may a path. */
function openingOf(text: string): number {
  let depth = 0;
  for (let at = text.length - 1; at > 0; at--) {
    depth += text[at] === ")" ? 1 : text[at] === "(" ? -1 : 0;
    if (depth === 0 && text[at - 1] === " ") return at;
  }
  return text.indexOf("(");
}

function parseFrame(text: string): StackFrame {
  if (/\beval at |> eval/.test(text)) return { file: "eval" };
  // V8 writes `at name (place)` or `at place`, and other engines `name@place`.
  const rest = text.replace(/^\s*at (?:async )?/, "");
  const open = rest.endsWith(")") ? openingOf(rest) : -1;
  const place =
    rest === text ? text.slice(text.indexOf("@") + 1) : open < 0 ? rest : rest.slice(open + 1, -1);
  const name =
    rest === text ? text.slice(0, Math.max(0, text.indexOf("@"))) : rest.slice(0, Math.max(0, open)).trim();
  const [, file, line, column] = /^(.+?):(\d+):(\d+)$/.exec(place) ?? [];
  return file && file !== "native"
    ? { function: name || undefined, file, line: Number(line), column: Number(column) }
    : {};
}

/** Read from the stack's text, which test runners and TypeScript loaders map to the original positions. */
export function captureFrames(callee: Callable): StackFrame[] {
  const stack = captureStack(callee, 2);
  // The program may have set a `prepareStackTrace` that gives something else.
  const text =
    typeof stack === "string" && /:\d+:\d+|<anonymous>/.test(stack) ? stack : captureStack(callee, 2, asText);
  if (typeof text !== "string") return [{ file: "unknown" }];
  return framesIn(text);
}

/** Every frame above `callee`, with those of the functions that wait for it. */
export function allFrames(callee: Callable): StackFrame[] {
  const stack = captureStack(callee, MOST_FRAMES);
  return framesIn(
    String(typeof stack === "string" ? stack : captureStack(callee, MOST_FRAMES, asText)),
    true,
  );
}

export function framesIn(text: string, withAsync = false): StackFrame[] {
  // An `at async` frame is a function that waits for the result, not the one that called.
  return text
    .split("\n")
    .filter((line) => /^\s+at |@/.test(line) && (withAsync || !/^\s+at async /.test(line)))
    .map(parseFrame);
}

let isV8: boolean | undefined;

/** Whether a missing or built-in frame proves a callback. Other engines hide built-ins, or drop a tail call's frame. */
export function showsBuiltIns(): boolean {
  return (isV8 ??= !("Bun" in globalThis) && /^ +at /m.test(String(captureStack(showsBuiltIns, 1, asText))));
}

/** Whether these are the arguments of an array method's callback: an item, its index and the array. */
export function looksLikeIteration(args: unknown[]): boolean {
  const [item, index, list] = args;
  if (args.length !== 3 || typeof index !== "number" || !(Array.isArray(list) || ArrayBuffer.isView(list)))
    return false;
  return Object.is(Object.getOwnPropertyDescriptor(list, index)?.value, item);
}

/** The path in a script's address. What was served has been compiled or bundled, so a position in it is not the user's. */
export function servedPath(address: string): string {
  return address.replace(/^[\w-]+:\/\/[^/]*\/|\?.*/g, "");
}

/** The text of each frame of the stack, with no regard to source maps. */
export function stackLines(): string[] {
  return String(captureStack(stackLines, Infinity, asText) ?? new Error().stack).split("\n");
}

/** The names of the constructors that are running. An engine that does not mark them gives every function's name. */
export function runningConstructors(): string[] {
  return stackLines().flatMap(
    (line) => /^\s+at new (\S+)|^([^\s@]+)@/.exec(line)?.slice(1).find(Boolean) ?? [],
  );
}

export function frameText({ file, line, column }: StackFrame): string {
  return [file, line, column].filter(Boolean).join(":");
}

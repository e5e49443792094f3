import { withoutMocks } from "../../protocol/builtins.js";
import type { Callable, Caller, StackFrame } from "./host.js";
import { compiledFinder, readScript, relativePath, type Script } from "./scripts.js";
import {
  allFrames,
  captureFrames,
  captureStack,
  framesIn,
  frameText,
  looksLikeIteration,
  servedPath,
  showsBuiltIns,
} from "./stack.js";

type CallSite = NodeJS.CallSite & { getScriptHash?(): string };

/** What is known of each site, by one part of its identity at a time: joining the parts would cost more. */
interface Memo {
  next: Map<unknown, Memo>;
  caller?: Caller;
}

type Place = StackFrame & { file: string; locator?: Script["locator"] };

const OWN_HOOK = /[\\/]dist[\\/](?:preload|register)\.cjs$/;
const MOST_BRANCHES = 10_000;
const known: Memo = { next: new Map() };

function memoFor({ next }: Memo, key: unknown): Memo {
  let memo = next.get(key);
  if (!memo) {
    if (next.size >= MOST_BRANCHES) next.clear();
    next.set(key, (memo = { next: new Map() }));
  }
  return memo;
}

const asCallSites = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** Finds the call with no plugin: its position from the stack, its text from the file. Each site is read once. */
export function callerOf(callee: Callable, name: string, args: unknown[]): Caller {
  // Each frame between here and `callee` adds to the cost of a capture, so there are as few as can be.
  let stack = captureStack(callee, showsBuiltIns() ? 1 : 2, asCallSites) as CallSite[] | undefined;
  if (Array.isArray(stack) && stack.length === 1 && !stack[0]?.getLineNumber())
    stack = captureStack(callee, 2, asCallSites) as CallSite[];
  const sites = Array.isArray(stack) ? stack : [];
  // Raw positions are quick to get. The hash tells a module from an edited copy that was loaded later.
  const hash = sites.at(-1)?.getScriptHash?.();
  let memo = memoFor(memoFor(known, name), hash);
  for (const site of sites) {
    memo = memoFor(
      memoFor(memo, site.getFileName()),
      (site.getLineNumber() ?? 0) * 2 ** 24 + (site.getColumnNumber() ?? 0),
    );
  }
  const caller = memo.caller ?? firstLookUp(withHashes(captureFrames(callee), sites), name, hash);
  if (sites.length > 0) memo.caller = caller;
  const isUnsure = !caller.isCallback && !caller.site.args && !showsBuiltIns();
  return isUnsure ? { site: caller.site, isCallback: looksLikeIteration(args) } : caller;
}

/** Marks the frames that are as the engine gave them. The others have been through the host's source maps. */
function withHashes(frames: StackFrame[], sites: unknown): StackFrame[] {
  return frames.map((frame) => {
    const site = (Array.isArray(sites) ? (sites as CallSite[]) : []).find(
      (own) =>
        own.getLineNumber() === frame.line &&
        own.getColumnNumber() === frame.column &&
        own.getScriptNameOrSourceURL?.() === frame.file,
    );
    return site && !("Bun" in globalThis || "Deno" in globalThis)
      ? { ...frame, hash: site.getScriptHash?.() }
      : frame;
  });
}

export function framesAbove(callee: Callable): StackFrame[] {
  const frames = allFrames(callee);
  return withHashes(frames, captureStack(callee, frames.length, asCallSites));
}

const firstLookUp: typeof lookUp = (...args) => withoutMocks(() => lookUp(...args));

function lookUp(frames: StackFrame[], name: string, hash: string | undefined): Caller {
  const isBuiltIn = !frames[0]?.file;
  const { file, line, column, hash: rawHash } = frames.find((frame) => frame.file) ?? {};
  if (!file || /^(?:node|ext|internal):/.test(file)) return { site: {}, isCallback: showsBuiltIns() };
  if (/^(?!file:)[\w-]+:\/\//.test(file) && !("Deno" in globalThis))
    return { site: { file: servedPath(file) }, isCallback: isBuiltIn && showsBuiltIns() };
  const script = line && column ? readScript(file, hash) : undefined;
  const locate = ({ locator, ...at }: Place): ReturnType<NonNullable<Script["locator"]>["locate"]> =>
    at.line && at.column ? locator?.locate({ line: at.line, column: at.column }, name) : undefined;
  let place: Place = (line && column && script?.originalAt?.({ line, column })) || {
    file,
    line,
    column,
    locator: script?.originalAt ? undefined : script?.locator,
  };
  let located = locate(place);
  // The call is not where the stack says, so a loader may have compiled the file.
  const compiled = !located?.name && rawHash && script?.text ? compiledFinder(file, rawHash) : undefined;
  if (compiled && line && column) {
    place = { locator: script?.locator, ...(compiled({ line, column }) ?? { file }) };
    located = locate(place);
  }
  const position = { line: place.line, column: place.column };
  const site = { ...position, ...located?.site, file: relativePath(place.file) };
  const isNamed = located?.name !== undefined && located.isCallback;
  // `xs.map(dbg)` is found in the frame below. Any other call there is not the one that reached us.
  if (isBuiltIn) return { site: { ...site, args: undefined }, isCallback: isNamed || showsBuiltIns() };
  // A parameter, or a library that never names us, was handed the function: unless a tail call has hidden a frame.
  const isImplied = located?.isCallback ?? script?.isUnrelated === true;
  return { site, isCallback: isNamed || (isImplied && showsBuiltIns()) };
}

export function noteCaller(callee: Callable): () => string | undefined {
  const holder: { stack?: unknown } = {};
  const { stackTraceLimit } = Error;
  // Its own frame, perhaps a built-in such as `map`, and the caller's. V8 makes the text only when it is read.
  Reflect.set(Error, "stackTraceLimit", 3);
  Error.captureStackTrace(holder, callee);
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  const sites = captureStack(callee, 3, asCallSites);
  return () => {
    const frame = withHashes(framesIn(String(holder.stack)), sites)
      .slice(1)
      .find(({ file }) => file);
    const place = frame && originalFrame(frame);
    return place?.line && !/^[\w-]{2,}:/.test(place.file ?? "") ? frameText(place) : undefined;
  };
}

/** A frame at its place in the user's own source. */
export const originalFrame = (frame: StackFrame): StackFrame => withoutMocks(() => inSource(frame));

function inSource(frame: StackFrame): StackFrame {
  const { file, line, column } = frame;
  // Our hooks stand between the frames of Node's loader.
  if (file && OWN_HOOK.test(file)) return { file: "node:internal" };
  // A script of `node:vm` with no name has no source, and asking the engine about it means listing every script.
  if (file?.startsWith("evalmachine.")) return { function: frame.function, file };
  if (
    !file ||
    !line ||
    !column ||
    (/^(?!file:)\w\w+:/.test(file) && (!frame.hash || file.startsWith("node:")))
  )
    return frame;
  const { originalAt, text } = readScript(file, undefined);
  const compiled = frame.hash ? compiledFinder(file, frame.hash) : undefined;
  const place =
    compiled?.({ line, column }) ??
    (compiled ? { file } : (originalAt?.({ line, column }) ?? { file, line, column }));
  // `register` keeps lines, but moves what comes after its own edits. A column that may be wrong is left out.
  const written = originalAt ? undefined : text?.split("\n", line)[line - 1];
  const hasProbes = Boolean(
    process.env.DBG_TRACE || process.env.DBG_PRINT || process.env.DBG_FAILED || process.env.DBG_WATCH,
  );
  const hasMoved =
    hasProbes ||
    (written !== undefined &&
      (line === 1 ||
        column > written.length ||
        written.slice(0, column).includes("dbg") ||
        (/^\s/.test(written) && text?.includes("dbg.trace"))));
  return {
    ...frame,
    file: relativePath(place.file),
    line: place.line,
    column: hasMoved ? undefined : place.column,
  };
}

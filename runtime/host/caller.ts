import type { Callable, Caller } from "./host.js";
import { readScript, relativePath } from "./scripts.js";
import { captureFrames, captureStack, looksLikeIteration, showsBuiltIns, type Frame } from "./stack.js";

type CallSite = NodeJS.CallSite & { getScriptHash?(): string };

const MOST_SITES = 10_000;
const known = new Map<string, Caller>();

const asCallSites = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

function captureSites(callee: Callable, limit: number): CallSite[] {
  const frames = captureStack(callee, limit, asCallSites);
  return Array.isArray(frames) ? frames : [];
}

/** Finds the call with no plugin: its position from the stack, its text from the file. Each site is read once. */
export function callerOf(callee: Callable, name: string, args: unknown[]): Caller {
  let sites = captureSites(callee, showsBuiltIns() ? 1 : 2);
  if (sites.length === 1 && sites[0] && !sites[0].getLineNumber()) sites = captureSites(callee, 2);
  // Raw positions are quick to get. The hash tells a module from an edited copy that was loaded later.
  const hash = sites.at(-1)?.getScriptHash?.();
  let key = `${name} ${hash}`;
  for (const site of sites) key += ` ${site.getFileName()}:${site.getLineNumber()}:${site.getColumnNumber()}`;
  let caller = known.get(key);
  if (!caller) {
    caller = lookUp(captureFrames(callee), name, hash);
    if (known.size >= MOST_SITES) known.clear();
    if (sites.length > 0) known.set(key, caller);
  }
  const isUnsure = !caller.isCallback && !caller.site.args && !showsBuiltIns();
  return isUnsure ? { site: caller.site, isCallback: looksLikeIteration(args) } : caller;
}

function lookUp(frames: Frame[], name: string, hash: string | undefined): Caller {
  const isBuiltIn = !frames[0]?.file;
  const { file, line, column } = frames.find((frame) => frame.file) ?? {};
  if (!file || /^(?:node|ext|internal):/.test(file)) return { site: {}, isCallback: showsBuiltIns() };
  const script = line && column ? readScript(file, hash) : undefined;
  const located = line && column ? script?.locator?.locate({ line, column }, name) : undefined;
  const site = { line, column, ...located?.site, file: relativePath(file) };
  const isNamed = located?.name !== undefined && located.isCallback;
  // `xs.map(dbg)` is found in the frame below. Any other call there is not the one that reached us.
  if (isBuiltIn) return { site: { ...site, args: undefined }, isCallback: isNamed || showsBuiltIns() };
  // A parameter, or a library that never names us, was handed the function: unless a tail call has hidden a frame.
  const isImplied = located?.isCallback ?? script?.isUnrelated === true;
  return { site, isCallback: isNamed || (isImplied && showsBuiltIns()) };
}

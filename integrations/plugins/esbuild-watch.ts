import { promiseHooks } from "node:v8";

// esbuild tells a plugin nothing of `context.watch()` and `context.serve()`, and a context may also build once, for
// production. Each of these makes a promise before it builds, so we look at who makes promises until the build starts.

const METHOD = /^ +at (?:\w{1,20}\.)?(watch|serve|rebuild|build) \(.{0,999}esbuild/m;
const FRAMES = 12;
/** A stack for each promise is slow, so we stop looking after this many. */
const MOST_PROMISES = 2000;

/** The method of esbuild that is running, if any. */
export function runningMethod(): string | undefined {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, "stackTraceLimit", FRAMES);
  const { stack } = new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return METHOD.exec(String(stack))?.[1];
}

/** Starts to look. Gives the function that stops, and says whether some context has begun to watch or serve while none has built once. */
export function lookForWatch(): () => boolean {
  const seen = new Set<string | undefined>();
  let left = MOST_PROMISES;
  let stop: CallableFunction | undefined;
  try {
    stop = promiseHooks.onInit(() => void (left-- > 0 ? seen.add(runningMethod()) : stop?.()));
  } catch {
    // Bun and Deno have no such hook. There a watch needs `NODE_ENV=development`, as the build's warning says.
  }
  return () => (stop?.(), (seen.has("watch") || seen.has("serve")) && !seen.has("rebuild"));
}

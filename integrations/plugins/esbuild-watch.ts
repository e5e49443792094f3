import { promiseHooks } from "node:v8";

// esbuild tells a plugin nothing of `context.watch()` and `context.serve()`, and a context may also build once, for
// production. Each of the two makes a promise before it builds, so we look at who makes promises until the build starts.

const LIVE_FRAME = /^ +at (?:\w+\.)?(?:watch|serve) \(.{0,999}esbuild/m;
const FRAMES = 6;

/** Calls back if a context of esbuild starts to watch or to serve. Gives the function that stops looking. */
export function onWatchOrServe(listener: () => void): () => void {
  const look = (): void => {
    const { stackTraceLimit } = Error;
    Reflect.set(Error, "stackTraceLimit", FRAMES);
    const { stack } = new Error();
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    if (LIVE_FRAME.test(String(stack))) listener();
  };
  try {
    return promiseHooks.onInit(look) as () => void;
  } catch {
    // Bun and Deno have no such hook. There a watch needs `NODE_ENV=development`, as the build's warning says.
    return () => {};
  }
}

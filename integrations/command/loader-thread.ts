import Module from "node:module";

// Node runs each `--require` again in its loader thread. Where only we have asked for that thread, the user's must not run.

const WAITING = Symbol.for("dbg-scan/preloads");

interface Loader {
  _load(request: string, parent: { id?: string } | undefined, ...rest: unknown[]): unknown;
}

export function holdBackPreloads(): void {
  if (/--(?:experimental-)?loader/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) return;
  const loader = Module as unknown as Loader;
  const { _load: load } = loader;
  const waiting: (() => unknown)[] = [];
  Reflect.set(globalThis, WAITING, waiting);
  loader._load = function (request, parent, ...rest) {
    const run = (): unknown => load.call(this, request, parent, ...rest);
    return parent?.id === "internal/preload" ? void waiting.push(run) : run();
  };
}

/** The program has asked for the thread too, and its loader may count on them. */
export function runPreloads(): void {
  for (const run of (Reflect.get(globalThis, WAITING) as (() => unknown)[] | undefined)?.splice(0) ?? [])
    run();
}

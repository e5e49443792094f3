// We share a process with a test's mocks. This file takes the built-ins that we need before the program runs.

type Method = [owner: Record<string, unknown>, name: string, value: unknown];

interface Builtins {
  fs: Pick<typeof import("node:fs"), "openSync" | "writeSync" | "closeSync">;
  methods: Method[];
}

const SHARED = Symbol.for("dbg-scan/builtins");

function capture(): Builtins {
  const fs = process.getBuiltinModule("node:fs");
  const methodsOf = (owner: object, names = Object.getOwnPropertyNames(owner)): Method[] =>
    names.flatMap((name): Method[] => {
      const value: unknown = Object.getOwnPropertyDescriptor(owner, name)?.value;
      return typeof value === "function" ? [[owner as Method[0], name, value]] : [];
    });
  const { openSync, writeSync, closeSync } = fs;
  return {
    fs: { openSync, writeSync, closeSync },
    methods: [
      ...[fs, process.getBuiltinModule("node:path"), Math, JSON, Date].flatMap((owner) => methodsOf(owner)),
      ...methodsOf(Object, ["keys", "values", "entries", "assign"]),
      ...methodsOf(process, ["cwd"]),
      ...methodsOf(globalThis, ["Date"]),
    ],
  };
}

// Each of our bundles has a copy of this file, and most load late. They use what the preload has taken.
const builtins = (Reflect.get(process, SHARED) as (() => Builtins) | undefined)?.() ?? capture();

export const { fs } = builtins;

/** A preload calls this. The value is a function, since Jest gives its sandbox a deep copy of `process`. */
export function shareBuiltins(): void {
  Reflect.defineProperty(process, SHARED, { value: () => builtins, configurable: true });
}

/**
 * Runs synchronous work with the real built-ins back in place. Holding on to them is not enough: Node's `require`, most of
 * `fs` and our dependencies look them up at each call.
 */
export function withoutMocks<T>(work: () => T): T {
  const replaced = builtins.methods.filter((method) => method[0][method[1]] !== method[2]);
  const mocks = replaced.flatMap(([owner, name, value]) => {
    const mock = Reflect.getOwnPropertyDescriptor(owner, name);
    return mock && Reflect.defineProperty(owner, name, { value, writable: true })
      ? { owner, name, mock }
      : [];
  });
  try {
    return work();
  } finally {
    for (const { owner, name, mock } of mocks) Reflect.defineProperty(owner, name, mock);
  }
}

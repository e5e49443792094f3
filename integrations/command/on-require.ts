import Module from "node:module";

interface Loader {
  _load(request: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): unknown;
}

/** Gives what a `require` in the file `from` should give. */
type Adapter = (exports: never, from: string) => unknown;

const adapters = new Map<string, Adapter>();

/** Lets an adapter see, or replace, a module that a tool requires by some name. */
export function onRequire(request: string, adapter: Adapter): void {
  const loader = Module as unknown as Loader;
  const { _load: load } = loader;
  if (adapters.size === 0)
    loader._load = function (name, parent, ...rest) {
      const exports = load.call(this, name, parent, ...rest);
      return adapters.get(name)?.(exports as never, parent?.filename ?? "") ?? exports;
    };
  adapters.set(request, adapter);
}

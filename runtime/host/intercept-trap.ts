const PROBE = Symbol("dbg-scan probe");

/** Asking a proxy about a key that nothing has, in the way that reaches each trap. */
export const TRIGGERS = {
  has: (proxy: object): unknown => PROBE in proxy,
  getOwnPropertyDescriptor: (proxy: object): unknown => Object.getOwnPropertyDescriptor(proxy, PROBE),
};

/**
 * Asks a proxy about a key of our own, and listens for its trap to pass that key on to a built-in `method`. The trap is
 * stopped there, before a reactive library notes the read. Gives the `this` and the first argument of that call.
 */
export function interceptTrap(
  owner: object,
  method: string,
  ask: (proxy: object) => unknown,
  proxy: object,
): [self: unknown, first: unknown] | undefined {
  const methods = owner as Record<string, CallableFunction>;
  const original = methods[method] as CallableFunction;
  let heard: [unknown, unknown] | undefined;
  try {
    methods[method] = function (this: unknown, ...args: unknown[]): unknown {
      if (args[0] !== PROBE && args[1] !== PROBE) return Reflect.apply(original, this, args);
      heard = [this, args[0]];
      throw PROBE;
    };
    ask(proxy);
  } catch {
    // That was our own stop, a trap that failed, or frozen built-ins.
  }
  if (methods[method] !== original) methods[method] = original;
  return heard;
}

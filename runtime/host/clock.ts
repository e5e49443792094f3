type Performance = Pick<typeof performance, "now" | "timeOrigin">;

/** Fake timers replace the globals `performance` and `Date`. `find` gives the host's own `performance`, which an AudioWorklet lacks. */
export function realClock(find: () => Performance | undefined): { now(): number; date(): Date } {
  let real: Performance | undefined;
  let read: (() => number) | undefined;
  const now = (): number => {
    real ??= find() ?? { now: Date.now.bind(Date), timeOrigin: 0 };
    // A spy is put on the object, and leaves its prototype alone.
    read ??= ((Object.getPrototypeOf(real) as Partial<Performance>).now ?? real.now).bind(real);
    return read();
  };
  return {
    now,
    date() {
      // `Date` is the better source when it is real, since `performance` stops while the machine sleeps.
      const isReal = Function.prototype.toString.call(Date.now).includes("[native code]");
      return new Date(isReal ? Date.now() : now() + (real as Performance).timeOrigin);
    },
  };
}

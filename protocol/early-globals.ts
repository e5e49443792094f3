// The build puts these in the place of the globals, in the bundle that runs at each call of a test. Swapping the real
// ones back in, as `withoutMocks` does, would cost too much there.

const copyOf = <T extends object>(owner: T): T =>
  Object.create(null, Object.getOwnPropertyDescriptors(owner)) as T;

export const Math = copyOf(globalThis.Math);
export const JSON = copyOf(globalThis.JSON);
export const { Date, setInterval, setTimeout, clearTimeout } = globalThis;

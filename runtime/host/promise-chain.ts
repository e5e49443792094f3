/**
 * Watching a promise with `then` marks it as handled, so the program gets the chained promise instead:
 * if that one is dropped, its rejection is still reported.
 */
export function chainPromise(promise: Promise<unknown>, done: (rejected: boolean) => void): Promise<unknown> {
  return Promise.prototype.then.call(
    promise,
    (value) => {
      done(false);
      return value;
    },
    (error) => {
      done(true);
      throw error;
    },
  );
}

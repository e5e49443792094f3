/** The variables and functions that generated programs use. They note in `events` all that can be seen of a run. */
export const PRELUDE = `
  var a = 1, b = 0, n = 0, nil = null, xs = [1, 2], events = [];
  var show = (x) => x === o ? "o" : Object(x) === x ? (Array.isArray(x) ? x.map(show) : typeof x) : String(x);
  var log = (...args) => { events.push(args.map(show)); };
  var o = { m(...args) { log("m", this === o, ...args); return o; } };
  o.o = o;
  Object.defineProperty(o, "seen", { get() { if (withMessages) log("get"); return o; } });
  var caught = (error) => log(withMessages ? error.message : error.name);
  function run(callback) { log(callback.name, callback.length); var result = callback.call(o, xs); result?.catch?.(caught); return result; }
  function f(...args) { log("f", this === o, ...args); return args[0]; }
  function C(x) { log("C", x); }
  function* it() { log("it"); yield o; }
  // Notes each turn of the microtask queue, so that an extra or a missing one shows.
  var settled = (async () => { for (let turn = 0; turn < 24; turn++) events.push(await turn); })();`;

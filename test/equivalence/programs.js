/** Each is the body of a sloppy async function, with what it must log. */
export const PROGRAMS = {
  "arguments run once, in order": ["let n = 0; log(dbg(n++, n++), dbg.as((n++, 'x'), n++), n);", [1, 3, 4]],
  "values come back untouched": [
    "const o = {}, p = Promise.resolve(); log(dbg(o) === o, pretty_dbg(p) === p, dbg.tree(-0), dbg());",
    [true, true, -0, undefined],
  ],
  "a method loses its this": [
    "const o = { m() { return this === o; } }; log(dbg(o.m)(), dbg(o).m(), dbg(o.m)``, dbg.steps(o.m()));",
    [false, true, false, true],
  ],
  "eval stays as direct as it was": [
    "const x = 1; log(dbg(eval)('typeof x'), dbg(eval('typeof x')), dbg.steps(eval('x')));",
    ["undefined", "number", 1],
  ],
  "nothing is deleted": [
    "const o = { p: 1 }; log(delete dbg(o.p), o.p, dbg.steps(delete o.p), o.p);",
    [true, 1, true, undefined],
  ],
  "no directive appears": ["function f() { dbg(1), 'use strict'; return !this; } log(f());", [false]],
  "an optional chain ends at the call": [
    "try { dbg(null?.a).b; log(dbg(null?.a).b); } catch { log('threw'); }",
    ["threw"],
  ],
  "a spread uses up its iterator": [
    "const it = [1, 2].values(); dbg(...it); log(it.next().done, dbg(3, ...[]), dbg(...'ab'));",
    [true, 3, "b"],
  ],
  "conditional effects stay conditional": [
    "let n = 0; dbg(n && n++, n ? 0 : [n += 10], null?.[n++]); log(n);",
    [10],
  ],
  "callbacks pass values through": [
    "log([1, 2].map(dbg), await Promise.resolve(3).then(dbg.hex), [0, 4].filter(dbg));",
    [[1, 2], 3, [4]],
  ],
  "arguments and new.target are the function's own": [
    "function F() { log(dbg.steps(arguments.length + new.target.name), dbg.span('s', () => arguments[0])); } new F(7);",
    ["1F", 7],
  ],
  "a generator can be stopped inside steps": [
    "function* g() { try { dbg.steps(1 + (yield 2)); } finally { log('end'); } } const it = g(); log(it.next().value); it.return();",
    [2, "end"],
  ],
  "a span adds no turn of the queue": [
    "const f = async () => { await 0; }; dbg.span('s', f).then(() => log(1)); await f(); log(2);",
    [1, 2],
  ],
  "set-up calls leave nothing": [
    "class A { n = 1; } dbg.define(A, { fields: { n: 'skip' } }); dbg.configure({ depth: 2 }); log(dbg(new A()).n, dbg.time());",
    [1, undefined],
  ],
  "a destructuring assignment may follow a literal": [
    "let a; dbg(['x'], dbg.hex([a] = [1])); log(['x'], dbg([a] = [a + 1]), a);",
    [["x"], [2], 2],
  ],
  "no semicolons": ["let a = 1\ndbg(a)\n;[2].forEach((x) => log(x))\ndbg([a] = [3])\nlog(a)", [2, 3]],
  "a trace keeps hoisting and the dead zone": [
    "dbg.trace(); log(f(), typeof v); try { log(x); } catch (e) { log(e.name); } let x = 1; var v = 2; function f() { return 1; } { log(x); } { try { x; } catch { log('inner'); } let x; }",
    [1, "undefined", "ReferenceError", 1, "inner"],
  ],
  "a trace keeps this, arguments, super and new.target": [
    "class A { constructor(n) { this.n = n; } m() { return 1; } } class B extends A { constructor() { dbg.trace(); const k = 2; super(k); this.t = new.target.name; } m() { dbg.trace(); return super.m() + arguments.length; } } function f(a) { dbg.trace(); a = 5; return arguments[0]; } const b = new B(); log(b.n, b.t, b.m(0), f(1));",
    [2, "B", 2, 5],
  ],
  "a trace keeps a function that has a parameter's name, and a directive": [
    "function f(g) { dbg.trace(); return typeof g; function g() {} } function h() { 'use strict'; dbg.trace(); return this; } function k() { dbg.trace(); var d; return d(); function d() { return 1; } function d() { return 2; } } log(f(1), h(), k());",
    ["function", undefined, 2],
  ],
  "a trace keeps labels, finally and each turn's binding": [
    "function f() { dbg.trace(); const fs = []; a: b: for (let i = 0; i < 3; i++) { for (;;) { try { continue a; } finally { fs.push(() => i); } } } c: { break c; } try { return 0; } finally { return fs.map((g) => g()); } } log(f());",
    [[0, 1, 2]],
  ],
  "a trace adds no microtask": [
    "async function f() { dbg.trace(); log(1); await 0; log(3); for await (const x of [5]) log(x); return 0; } const p = f().then(() => log('end')); for (const n of [2, 4, 'a', 'b', 'c', 'd', 'e']) { log(n); await 0; } await p;",
    [1, 2, 3, 4, "a", 5, "b", "c", "d", "end", "e"],
  ],
  "a trace runs no getter and names no function": [
    "let n = 0; function f(o) { dbg.trace(); o.a = 1; return () => {}; } log(f({ get g() { return n++; } }).name, n);",
    ["", 0],
  ],
  "a trace passes on what a generator is sent": [
    "function* g() { dbg.trace(); try { log(yield 1, yield* [2]); yield; } finally { log('closed'); } } const it = g(); it.next(); it.next('a'); it.next(); log(it.return(9).value);",
    ["a", undefined, "closed", 9],
  ],
  "a span's work means what it did where it was declared": [
    "const load = () => () => 1; const job = load(); { const load = async () => 2; log(dbg.span('a', job), await load()); }",
    [1, 2],
  ],
  "a span's work may have been assigned again": [
    "async function make() {} function job() {} make = () => () => 1; job = 2; log(dbg.span('a', make()), dbg.span('b', job));",
    [1, 2],
  ],
  "a span's work may be a constant that holds a global's value": [
    "globalThis.ready = { now: 3 }; const now = ready.now, all = ready; log(dbg.span('a', now), dbg.span('b', all).now);",
    [3, 3],
  ],
  "a span takes a promise, or a function alone": [
    "const p = Promise.resolve(1), o = { p, f: () => 2 }, get = () => o.f; let q = p; async function load() { return 3; } log(dbg.span('a', p) === p, await dbg.span('b', o.p), await dbg.span(q), dbg.span(o.f), dbg.span('c', get()), await dbg.span('d', load()), await dbg.span(load));",
    [true, 1, 1, 2, 2, 3, 3],
  ],
  "changed gives its value back": ["const o = {}; log(dbg.changed(o) === o, dbg.changed(0));", [true, 0]],
};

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
};

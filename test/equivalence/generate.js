import fc from "fast-check";

// An expression is its text and how tightly it binds. Parentheses go only where the text as written needs them,
// so that a removal has to work out the rest.
const [COMMA, ASSIGN, UNARY, NEW, LINK] = [1, 2, 15, 17, 18];
const expression = (level, text) => ({ level, text });
const at = (level, part) => (part.level < level ? `(${part.text})` : part.text);
const operand = (part) => at(ASSIGN, part);
const guarded = (text) => (/^(?:\{|function|class|async function)/.test(text) ? `(${text})` : text);

const inCallback = (part, wait = "void") =>
  guarded(
    operand(part).replace(/await|yield/g, wait === "void" || /=>|function/.test(part.text) ? "void" : wait),
  );

const BINARY = {
  "||": 4,
  "??": 4,
  "&&": 5,
  "|": 6,
  "&": 8,
  "===": 9,
  "<": 10,
  in: 10,
  ">>": 11,
  "+": 12,
  "-": 12,
  "*": 13,
  "/": 13,
  "**": 14,
};
const LEAVES = [
  "a",
  "b",
  "n",
  "o",
  "o",
  "o",
  "f",
  "xs",
  "nil",
  "this",
  "0",
  "1",
  "2.5",
  '"s"',
  '"use strict"',
  "/r/",
  "o.m",
  "o.o",
  "it()",
  "eval",
];

const SHAPES = [
  (x) => expression(LINK, `f(${operand(x)})`),
  (x, y) => expression(LINK, `o.m(${operand(x)}, ${operand(y)})`),
  (x) => expression(LINK, `${at(LINK, x).replace(/^\d+$/, "($&)")}.o`),
  (x) => expression(LINK, `${at(LINK, x).replace(/^\d+$/, "($&)")}.m()`),
  (x) => expression(LINK, `${at(LINK, x)}?.o`),
  (x, y) => expression(LINK, `${at(LINK, x)}?.m(${operand(y)})`),
  (x, y) => expression(LINK, `${at(LINK, x)}?.[${y.text}]`),
  (x) => expression(LINK, `${at(LINK, x)}?.("a")`),
  (x) => expression(LINK, `o.none?.(${operand(x)}).o`),
  (x) => expression(LINK, `(${x.text})`),
  (x, y) => expression(LINK, `[${operand(x)}, ...[${operand(y)}]]`),
  (x, y) => expression(LINK, `{ o: ${operand(x)}, [${operand(y)}]: 1 }`),
  (x) => expression(LINK, `\`\${${x.text}}\``),
  (x) => expression(LINK, `f\`\${${x.text}}\``),
  (x) => expression(LINK, `function () { return ${x.text.replace(/await|yield/g, "void")} }.call(o)`),
  (x) => expression(LINK, `(() => ${guarded(operand(x).replace(/await|yield/g, "void"))})()`),
  (x) => expression(LINK, `new C(${operand(x)})`),
  (x) => expression(LINK, `xs.map((k) => ${inCallback(x)}).filter((k, i) => i).length`),
  (x) => expression(LINK, `xs.reduce((a, k) => { b = k; if (a) return ${inCallback(x)}; }, 1)`),
  (x) =>
    expression(
      LINK,
      `run(function named(p, q = 1) { "use strict"; log(this, arguments.length, named.name); return ${inCallback(x)} })`,
    ),
  (x) => expression(LINK, `run(async ({ length }) => ${inCallback(x, "await")})`),
  (x) =>
    expression(LINK, `Promise.resolve(1).then(() => { var a = 2; log(a, ${inCallback(x)}) }).catch(() => 0)`),
  (x, y) => expression(LINK, `${at(LINK, x).replace(/^\d+$/, "($&)")}[${y.text}]`),
  (x) => expression(LINK, `o.o.seen.o.m(${operand(x)}).seen`),
  (x) => expression(ASSIGN, `o.o.p += ${operand(x)}`),
  () => expression(NEW, "new C"),
  () => expression(16, "n++"),
  () => expression(16, "--n"),
  (x) => expression(UNARY, `-${at(UNARY, x).replace(/^-/, " -")}`),
  (x) => expression(UNARY, `!${at(UNARY, x)}`),
  (x) => expression(UNARY, `void ${at(UNARY, x)}`),
  (x) => expression(UNARY, `typeof ${at(UNARY, x)}`),
  (x) => expression(UNARY, `await ${at(UNARY, x)}`),
  (x) => expression(UNARY, `delete dbg(${operand(x)})`),
  (x) => expression(ASSIGN, `yield ${operand(x)}`),
  (x) => expression(ASSIGN, `a = ${operand(x)}`),
  (x) => expression(ASSIGN, `[b] = [${operand(x)}]`),
  (x) => expression(ASSIGN, `b ||= ${operand(x)}`),
  (x, y) => expression(COMMA, `${x.text}, ${operand(y)}`),
  (x, y, z) => expression(3, `${at(4, x)} ? ${operand(y)} : ${operand(z)}`),
  ...Object.entries(BINARY).map(([operator, level]) => (x, y) => {
    const side = (part, least) => at(level <= 5 && part.level <= 5 ? 6 : least, part);
    const [left, right] =
      operator === "**" ? [side(x, 16), side(y, level)] : [side(x, level), side(y, level + 1)];
    if (operator === "in") return expression(level, `${left} in o`);
    return expression(level, `${left}${operator}${/^[-+/!]/.test(right) ? " " : ""}${right}`);
  }),
];

const WRAPS = [
  (x) => `dbg(${operand(x)})`,
  (x) => `dbg(${operand(x)})`,
  (x) => `dbg(\n  ${operand(x)},\n)`,
  (x) => `dbg( // why\n${operand(x)})`,
  (x) => `dbg?.(${operand(x)})`,
  (x, y) => `dbg(${operand(y)}, ${operand(x)})`,
  (x, y) => `dbg(${operand(y)}, dbg.hex(${operand(x)}))`,
  (x) => `dbg(${operand(x)}, ...it())`,
  (x) => `dbg.changed(${operand(x)})`,
  (x) => `dbg.stack(${operand(x)})`,
  (x) => `pretty_dbg(${operand(x)})`,
  (x) => `format_dbg("{} {n}", ${operand(x)})`,
  (x) => `dbg.as("?", ${operand(x)})`,
  (x) => `dbg.steps(${operand(x)})`,
  (x) => `dbg.steps(${operand(x)})`,
  (x) => `dbg.check(${operand(x)})`,
  (x) => `dbg.span("s", () => ${guarded(operand(x).replace(/await|yield/g, "void"))})`,
  () => 'dbg.span("s", o.m)',
  () => 'dbg.span("s", o.o.o)',
  () => "dbg.span(f)",
  (x) => `dbg.span("s", f(${operand(x)}))`,
  (x, y) => `dbg.steps(${operand(y)}, ${operand(x)})`,
  (x, y) => `dbg.check(${operand(x)}, ${operand(y)})`,
  () => "dbg()",
];

const STATEMENTS = [
  (x) => guarded(x.text),
  (x) => guarded(x.text),
  (x) => `log(${operand(x)})`,
  (x) => `var v = ${operand(x)}`,
  (x, y) => `if (${x.text}) ${guarded(y.text)}`,
  (x, y) => `if (${x.text}) { ${guarded(y.text)} }`,
  (x, y) => `if (a) ${guarded(x.text)}; else ${guarded(y.text)}`,
  (x, y) => `for (var i = 0, j = (${x.text}); i++ < 1; ${y.text}) log(j)`,
  (x) => `for (const k of xs) ${guarded(x.text)}`,
  (x, y) => `switch (${x.text}) { default: ${guarded(y.text)} }`,
  (x, y) =>
    `outer: for (let k = 0; k < 9; k++) { if (k % 2) continue outer; else if (k > 6) break; const c = ${operand(x)}; log(() => k, c, ${operand(y)}) }`,
  (x, y) => `try { if (${x.text}) return ${operand(y)} } finally { log("finally") }`,
  (x) => `for await (const k of it()) { let a = ${operand(x).replace(/\ba\b/g, "b")}; log(k, a) }`,
  (x) => `var w = 0; do { switch (w++) { case 0: let z = ${operand(x)}; case 1: continue } } while (w < 2)`,
  (x) =>
    `log((function self(d) { dbg.trace(d); return d ? self(d - 1) : (${x.text.replace(/await|yield/g, "void")}) })(2))`,
  (x) => `{ const { o: first, ...rest } = ${operand(x)}; log(first) }`,
  (x) => `for (const k of ${operand(x)}) log(k)`,
  (x) => `try { log(...${operand(x)}) } catch (e) { caught(e) }`,
  (x) => `try { throw ${x.text} } catch (e) { if (e instanceof Error) throw e; log(e) }`,
  (x) =>
    `log((function () { ${guarded(x.text.replace(/await|yield/g, "void"))}; "use strict"; return this === undefined })())`,
];

const make = (makers, parts) =>
  fc.tuple(fc.constantFrom(...makers), ...parts).map(([maker, ...given]) => maker(...given));

function trees(hasCalls) {
  const shapes = SHAPES.filter((shape) => hasCalls || !String(shape).includes("dbg"));
  const tree = fc.memo((depth) => {
    const leaf = fc.constantFrom(...LEAVES).map((text) => expression(LINK, text));
    if (depth <= 1) return leaf;
    const below = tree(depth - 1);
    const wrapped = make(WRAPS, [below, below]).map((text) => expression(LINK, text));
    return fc.oneof(
      { arbitrary: leaf, weight: 1 },
      { arbitrary: make(shapes, [below, below, below]), weight: 5 },
      { arbitrary: wrapped, weight: hasCalls ? 4 : 0 },
    );
  });
  return tree;
}

/** The body of an async generator, with or without semicolons. */
const bodies = (tree, depth, traces) =>
  fc
    .tuple(
      fc.array(make(STATEMENTS, [tree(depth), tree(depth - 1)]), { minLength: 1, maxLength: 3 }),
      fc.constantFrom(";\n", "\n", "; "),
      fc.constantFrom(...traces),
    )
    .map(([statements, end, trace]) =>
      [...trace, ...statements]
        .map((text) => (end === "\n" && /^[[(`+\-/]/.test(text) ? `;${text}` : text) + end)
        .join(""),
    );

export const programs = bodies(trees(true), 5, [[], ["dbg.trace()"], ["dbg.trace()"], ["dbg.trace(b)"]]);

/** With a trace and no other call, so that even the engine's error messages must be the same. */
export const tracedPrograms = bodies(trees(false), 4, [["dbg.trace()"], ["dbg.trace()"], ["dbg.trace(b)"]]);

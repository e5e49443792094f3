import { format } from "dbg-scan/format";
import { expect, test } from "vitest";
import { printed } from "../../support/printed.js";
import { casesIn } from "../../support/project.js";

test.each(casesIn("format.jsonl"))("$template of $value is as in Rust", ({ template, value, output }) => {
  expect(format(template, value)).toBe(output);
});

test.each([
  ["{{{}}} {1} {0}", ["a", "b"], "{a} b a"],
  ["{name:>5}|{length}", [{ name: "Ada", length: 1 }], "  Ada|1"],
  ["{} {} {} {}", [{ a: [1] }, [1, "b"], null, new Set([1])], '{"a":[1]} [1,"b"] null [1]'],
  ["{} {}", [{ toString: () => "mine" }, new TypeError("e")], "mine TypeError: e"],
  ["{:#}", [{ a: 1 }], '{\n  "a": 1\n}'],
  ["{:?} {:?}", ["a", { a: [1] }], '"a" { a: [1] }'],
  ["{:#?}", [{ a: [1] }], "{\n  a: [\n    1\n  ]\n}"],
  ["{:x?} {:X?}", [[255], { a: 255 }], "[0xff] { a: 0xFF }"],
  ["{:#06x} {:b} {:x}", [-255, -5, 2n ** 64n], "-0x0ff -101 10000000000000000"],
  ["{:.2} {:.1} {:.1}", [1.005, 3n, 1e21], "1.00 3.0 1000000000000000000000.0"],
  ["{:05} {:+}", [NaN, Infinity], "  NaN +Infinity"],
  ["{:😀^5}|{:.1}", ["é", "😀a"], "😀😀é😀😀|😀"],
  ["{:}>3}", [1], "}}1"],
  ["a\n\t{}", ["\x1b"], "a\n\t\\u001b"],
  [
    "{a}",
    [
      {
        get a() {
          throw new Error("ran");
        },
      },
    ],
    "[Getter]",
  ],
  ["{} {", [1], '{} { 1 (bad template: unmatched "{": write "{{" for a brace)'],
  ["{} {}", ["a"], '{} {} "a" (bad template: there is no value for {1})'],
  ["{}", [1, 2], "{} 1 2 (bad template: value 1 is never used)"],
  ["{a.b}", [], '{a.b} (bad template: "{a.b}" holds neither an index nor a name)'],
])("%j", (template, values, output) => {
  expect(format(template, ...values)).toBe(output);
});

test("{:p} is the same for one object and differs between two", () => {
  const one = {};
  const [first, again, other] = format("{:p} {:p} {:p}", one, one, {}).split(" ");
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test.each([
  ['const y = 3; format_dbg("x = {}, y = {y:>5}", 1);', "x = 1, y =     3"],
  ['const a = 1; format_dbg("{a} {b}", { a: 2, b: 3 });', "1 3"],
  [
    'format_dbg("{late}"); const late = 1;',
    "[threw ReferenceError: Cannot access 'late' before initialization]",
  ],
  [
    'const n = 255; dbg.as("#06X", n); dbg.as((v, p) => `<${p.print([v])}>`, n);',
    "n = 0x00FF (number)\nn = <[255]> (number)",
  ],
  [
    'const n = 1; dbg.as("nope", n);',
    'n = 1 (bad format: "nope" does not match [[fill]align][+][#][0][width][.precision][type]) (number)',
  ],
])("%s", async (code, output) => {
  expect(await printed(code)).toBe(output);
});

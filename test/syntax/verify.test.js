import { expect, test } from "vitest";
import { verify } from "../../syntax/outputs/verify.js";
import { readUnits } from "../../syntax/read/units.js";

const TEXT = "a()\nb()\nc()\nd(1)\ne()\nf()\ng() /* end */\n";

/** Checks one edit against a plan to leave the program as it is. */
const check = (old, text) => () => {
  const start = TEXT.indexOf(old);
  verify(TEXT, [{ start, end: start + old.length, text }], "a.js", readUnits(TEXT, "a.js"), new Set());
};

test("an edit that keeps the tree passes", () => {
  expect(check("1", "(1)")).not.toThrow();
});

test.each([
  ["changes a value", "1", "2"],
  ["does not parse", "1", "("],
  ["joins the statement before", "d", "(d)"],
  ["joins the statement after", "1)", "1) +"],
  ["opens a comment that ends far away", "1)", "1) /*"],
  ["takes a statement", "d(1)\n", ""],
  ["is at the very start", "", "z, "],
  ["is at the very end", " /* end */", ".z"],
])("an edit that %s is refused", (_, old, text) => {
  expect(check(old, text)).toThrow("removal would change its meaning");
});

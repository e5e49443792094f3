import { expect, test } from "vitest";
import { chainOf } from "../../runtime/views/chain/rows.ts";

const link = (line, role, inputs = [], control) => ({
  file: "a.js",
  line,
  role,
  operands: [],
  inputs,
  control,
});
const linesOf = (...links) => chainOf(links).rows.map(({ line }) => line);

test("a line that only copies a value is left out", () => {
  expect(
    linesOf(link(9, "copy", [1]), link(5, "pick", [2]), link(4, "copy", [3]), link(1, "constant")),
  ).toEqual([5, 1]);
});

test("a branch comes after the data, but at once for a constant", () => {
  const rest = [link(2, "test"), link(7, "computed", [3]), link(6, "constant")];
  expect(linesOf(link(9, "computed", [2], 1), ...rest)).toEqual([9, 7, 6, 2]);
  expect(linesOf(link(9, "computed", [4, 2]), ...rest, link(8, "constant", [], 1))).toEqual([9, 8, 7, 2, 6]);
});

test("a condition that did not hold comes after one that did", () => {
  const tests = [{ ...link(2, "test"), isUnmet: true }, link(5, "test")];
  expect(linesOf(link(9, "computed", [3], 1), ...tests, link(8, "computed", [], 2))).toEqual([9, 8, 5, 2]);
});

test("a line shows once, with the values of its nearest turn", () => {
  const { rows } = chainOf([
    link(2, "computed", [1]),
    link(3, "computed", [2]),
    link(2, "computed", [3]),
    link(1, "constant"),
  ]);
  expect(rows.map(({ line, links }) => [line, links.length])).toEqual([
    [2, 1],
    [3, 1],
    [1, 1],
  ]);
});

test("there are at most eight rows", () => {
  expect(
    linesOf(
      ...Array.from({ length: 40 }, (_, index) => link(index + 1, "computed", index < 39 ? [index + 1] : [])),
    ),
  ).toHaveLength(8);
});

test("a copy at which the chain ends is shown", () => {
  expect(chainOf([{ ...link(4, "copy"), isEnd: true }]).rows).toMatchObject([{ line: 4, isEnd: true }]);
});

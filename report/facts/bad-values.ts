import { firstNaNIn, givesNaN, takesNaN, type Row } from "../../runtime/views/tree/rows.js";
import type { WrongValue } from "../wrong-value.js";
import type { Fact } from "./fact.js";

// Where `NaN` and the assertion's wrong value came from.

const WEIGHTS = { nan: 0.8, gave: 0.4, held: 0.2, outermost: 0.1 };

export function nanFacts(rows: Row[]): Fact[] {
  const first = firstNaNIn(rows);
  const isMaker = first && givesNaN(first) && !takesNaN(first);
  let taker = first;
  while (!isMaker && taker?.parent && takesNaN(taker.parent)) taker = taker.parent;
  const row = isMaker ? first : taker?.parent;
  const text = isMaker ? "made the first NaN" : `passed NaN to ${taker?.site.function}`;
  return row ? [{ kind: "nan", row, text, weight: WEIGHTS.nan }] : [];
}

export function wrongValueFacts({
  maker,
  isMakerOfValue,
  giver,
  holder,
  value,
  difference,
}: WrongValue): Fact[] {
  const fact = (row: Row | undefined, text: string, weight: number): Fact[] => {
    if (!row?.site.kind) return row ? [{ kind: "value", row, text, weight }] : [];
    const got = `got ${row === giver ? "the wrong value" : "the object that has the wrong value"} on line ${row.site.line}`;
    return row.parent ? [{ kind: "value", row: row.parent, text: got, line: row.site.line, weight }] : [];
  };
  // That an outermost call gave the value is little news, if it had callees that may have led it there.
  const weightOf = (row: Row | undefined): number =>
    row && !row.parent && row.children.length > 0 ? WEIGHTS.outermost : WEIGHTS.gave;
  const object = isMakerOfValue
    ? "the wrong value"
    : `the object that ${value ? "has the wrong value" : `lacks ${difference?.path}`}`;
  return [
    ...fact(giver, "returned the wrong value", weightOf(giver)),
    ...fact(
      maker,
      `${maker?.site.makesResult ? "made" : "was the first to return"} ${object}`,
      giver ? WEIGHTS.held : weightOf(maker),
    ),
    ...fact(holder, `returned an object that has ${value?.text.slice(0, 60)} in it`, WEIGHTS.held),
  ];
}

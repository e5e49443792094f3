import type { HeldRecord } from "../protocol/recording.js";
import { foldedText } from "../runtime/views/text/line-text.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { heightOf, type Block } from "./printer.js";

/** However many functions are traced, each has so many lines. */
const FEWEST_LINES = 25;

const fromEnds = (list: HeldRecord[]): HeldRecord[] =>
  list.map((_, index) => list.at(index % 2 === 0 ? -1 - index / 2 : index >> 1) as HeldRecord);

/** Of one traced function's records, those that do not fit. Callbacks that ran later go first, and then calls in the middle. */
function surplusOf(
  records: HeldRecord[],
  room: number,
  isVital: (record: HeldRecord) => boolean,
): HeldRecord[] {
  const others = records.filter((record) => !isVital(record));
  const ordered = [
    ...records.filter(isVital),
    ...fromEnds(others.filter(({ isCallback }) => !isCallback)),
    ...fromEnds(others.filter(({ isCallback }) => isCallback)),
  ];
  let left = room;
  return ordered.filter((record, index) => (left -= heightOf([record])) < 0 && index > 0);
}

/**
 * A test's records, whose traces share `room` lines. Records of `dbg` and `--print` all stay. `vital` has the starts of
 * the calls that the leads are about, and where some records must go, theirs come first.
 */
export function withinRoom(records: HeldRecord[], room: number, vital: number[]): Block[] {
  const isVital = ({ call }: HeldRecord): boolean => vital.includes(call ?? -1);
  const traces = groupBy(
    records.filter((record) => record.function !== undefined),
    (record) => record.function,
  );
  const share = Math.max(Math.min(room, FEWEST_LINES), room / traces.size);
  const surplus = [...traces.values()]
    .map((own) => surplusOf(own, share, isVital))
    .filter(({ length }) => length > 0);
  const dropped = new Set(surplus.flat());
  const kept = records.filter((record) => !dropped.has(record));
  return [
    ...(dropped.size > 0 ? [...kept.filter(isVital), ...kept.filter((record) => !isVital(record))] : kept),
    ...surplus.map((own) => ({
      text: ` ${foldedText(own.length, "record")} of ${own[0]?.function}: a higher DBG_LINES shows them\n`,
    })),
  ];
}

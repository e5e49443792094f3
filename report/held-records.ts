import type { HeldRecord } from "../protocol/events.js";
import { foldedText } from "../runtime/trace/call-row.js";
import { groupBy } from "../syntax/tree/group-by.js";

const heightOf = ({ text }: HeldRecord): number => text.split("\n").length - 1;

/** Of one traced function's records, those that do not fit. Callbacks that ran later go first, and then calls in the middle. */
function surplusOf(records: HeldRecord[], room: number): HeldRecord[] {
  const [callbacks, calls] = [
    records.filter((own) => own.isCallback),
    records.filter((own) => !own.isCallback),
  ];
  const fromEnds = (list: HeldRecord[]): HeldRecord[] =>
    list.map((_, index) => list.at(index % 2 === 0 ? -1 - index / 2 : index >> 1) as HeldRecord);
  let left = room;
  return [...fromEnds(calls), ...fromEnds(callbacks)].filter(
    (record, index) => (left -= heightOf(record)) < 0 && index > 1,
  );
}

/** A test's records, with `room` lines for each traced function. Records of `dbg` and `--print` all stay. */
export function withinRoom(records: HeldRecord[], room: number): HeldRecord[] {
  const traces = groupBy(
    records.filter((record) => record.function !== undefined),
    (record) => record.function,
  );
  const surplus = [...traces.values()].map((own) => surplusOf(own, room)).filter(({ length }) => length > 0);
  const dropped = new Set(surplus.flat());
  return [
    ...records.filter((record) => !dropped.has(record)),
    ...surplus.map((own) => ({
      text: ` ${foldedText(own.length, "record")} of ${own[0]?.function}: a higher DBG_LINES shows them\n`,
      json: undefined,
    })),
  ];
}

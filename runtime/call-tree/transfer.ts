import type { PackedCall, PackedSteps, PackedValue, Recording } from "../../protocol/events.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import { ABSENT } from "../diff/mirror.js";
import type { Output } from "../output/output.js";
import { Description } from "../render/description.js";
import { plain } from "../render/paint.js";
import { Call, noteOf, remark } from "../trace/call.js";
import { rowsOf } from "../trace/json.js";
import { descriptionOf } from "../trace/preview.js";
import { rowsIn, type Steps } from "../trace/steps.js";
import { numberedLines } from "../trace/text.js";
import { NOT_FOLLOWED, type TreeCall, type Way } from "./tree.js";

// Turns calls into plain data and back, so that another process can print them.

/** The most calls of one changed function whose steps are sent. */
const MOST_STEPS = 4;

type Key = Description["key"];
type PackedKey = string | null | { symbol: string | undefined } | PackedValue;

function packKey(key: Key, withData: boolean): PackedKey {
  if (typeof key === "symbol") return { symbol: key.description };
  return typeof key === "object" ? packValue(key, withData) : (key ?? null);
}

function packValue(description: Description, withData: boolean): PackedValue {
  const { text, style, type, key, items, kind, size, punctuation, data } = description;
  const own =
    !withData || data === undefined ? [] : [data instanceof Description ? packValue(data, true) : data];
  const group = items ? [items.map((item) => packValue(item, withData)), kind, size, punctuation] : [];
  return [text, style, type, packKey(key, withData), own, ...group];
}

function unpackKey(key: PackedKey): Key {
  if (Array.isArray(key)) return unpackValue(key);
  return key && typeof key === "object" ? Symbol(key.symbol) : (key ?? undefined);
}

function unpackValue(packed: PackedValue): Description {
  type Own = Description;
  const [text, style, type, key, [data], items, kind, size, punctuation] = packed as [
    ...[string, Own["style"], string, PackedKey, unknown[]],
    ...[PackedValue[] | undefined, Own["kind"], number, Own["punctuation"] | null],
  ];
  const description = new Description(text, style, type, Array.isArray(data) ? unpackValue(data) : data);
  description.key = unpackKey(key);
  if (items)
    Object.assign(description, {
      items: items.map(unpackValue),
      kind,
      size,
      punctuation: punctuation ?? undefined,
    });
  return description;
}

/** For each changed function, its last call along each path that its statements took. */
function callsWithSteps(calls: TreeCall[]): Set<TreeCall> {
  const traced = calls.filter(({ steps }) => steps?.site.isDetail).reverse();
  const pathOf = ({ steps, error }: TreeCall): string =>
    `${[...new Set(rowsIn((steps as Steps).events).map(({ statement }) => statement))]} ${error}`;
  return new Set(
    [...groupBy(traced, ({ site }) => site).values()].flatMap((same) =>
      [...groupBy(same, pathOf).values()].slice(0, MOST_STEPS).map(([last]) => last as TreeCall),
    ),
  );
}

const packSteps = (steps: Steps, output: Output): PackedSteps => ({
  // Two columns are kept for the mark of a changed line.
  lines: numberedLines(steps, { ...output, paint: plain, width: output.width - 2 }),
  starts: steps.outline.statements.map(({ line }) => line),
  rows: output.wantsData ? rowsOf(steps, output) : undefined,
});

/** A caller that is not among `calls` is left out. */
export function packCalls(
  calls: TreeCall[],
  ways: [Way, TreeCall][],
  output: Output,
): Pick<Recording, "sites" | "calls" | "branches"> {
  const indexes = new Map(calls.map((call, index) => [call, index]));
  const sites = new Map<FunctionSite, number>();
  const indexOf = (site: FunctionSite): number =>
    sites.get(site) ?? (sites.set(site, sites.size), sites.size - 1);
  const withSteps = callsWithSteps(calls);
  const pack = (value: Parameters<typeof descriptionOf>[0]): PackedValue =>
    packValue(descriptionOf(value, output), output.wantsData);
  const packed = calls.map((call): PackedCall => {
    const { site, parent, parameters, outcome, error, state, endedAt, isInHook, steps } = call;
    return {
      site: indexOf(site),
      parent: parent && indexes.get(parent),
      values: parameters.map(({ value }) => (value === ABSENT ? null : pack(value))),
      result: outcome?.kind === "returned" ? pack(outcome.value) : undefined,
      error: error ?? (call.hasThrown ? "an error" : undefined),
      ...(state === "ended" ? { endedAt } : { state }),
      isInHook: isInHook || undefined,
      steps: steps && withSteps.has(call) ? packSteps(steps, output) : undefined,
    };
  });
  const branches = ways.flatMap(([{ site, branch, isTrue }, call]) =>
    indexes.has(call) ? { site: indexOf(site), branch, isTrue, call: indexes.get(call) as number } : [],
  );
  return { sites: [...sites.keys()], calls: packed, branches };
}

export interface UnpackedCall extends TreeCall {
  packedSteps?: PackedSteps;
}

export function unpackCalls({ sites, calls: packed }: Recording): UnpackedCall[] {
  const calls: UnpackedCall[] = [];
  for (const {
    values,
    result,
    error,
    state = "ended",
    endedAt = Infinity,
    isInHook = false,
    steps,
    ...own
  } of packed) {
    const site = sites[own.site] as FunctionSite;
    const call = new Call(site, calls[own.parent ?? -1]) as UnpackedCall;
    Object.assign(call, { error, state, endedAt, isInHook, packedSteps: steps });
    call.parameters = values.map((value, index) =>
      noteOf("parameter", site.parameters[index] ?? "", value ? unpackValue(value) : ABSENT),
    );
    if (site.isOpaque) call.outcome = NOT_FOLLOWED;
    else if (error !== undefined)
      call.outcome = site.isCatch ? remark(`caught ${error}`) : noteOf("threw", `threw ${error}`, ABSENT);
    else if (result) call.outcome = noteOf("returned", "", unpackValue(result));
    call.parent?.children.push(call);
    calls.push(call);
  }
  return calls;
}

import type {
  Compared,
  PackedCall,
  PackedError,
  PackedSteps,
  PackedValue,
  Recording,
} from "../../protocol/recording.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import { ABSENT } from "../diff/mirror.js";
import { withoutFields } from "../inspect/shapes/fields.js";
import { hasShapes, hiddenNames } from "../inspect/shapes/registry.js";
import type { Output } from "../output/output.js";
import { copyOf, group, keyed, leaf, more, note, type Description } from "../render/description.js";
import {
  mentionsSecret,
  plainParameters,
  replaceInCommand,
  replaceInStatement,
} from "./statement-secrets.js";
import { mask, maskParameters, maskText } from "../secrets/mask.js";
import { linesOf } from "../views/steps/lines.js";
import { descriptionOf } from "../kept/preview.js";
import { rowsIn, type Steps } from "../kept/steps.js";
import { Copy, type Kept } from "../kept/copy.js";
import type { Counter } from "./counter.js";
import { packValue, unpackValue } from "../kept/packed-value.js";
import type { Thrown } from "./thrown.js";
import type { TreeCall } from "./tree.js";

// Turns calls into plain data. A call tree is laid out from that data, in this process or in another.

/** The most calls of one changed function whose steps are sent. */
const MOST_STEPS = 4;
/** The stacks of the last so many errors are read. */
const MOST_PLACES = 20;

function describeKept(kept: Kept, output: Output): Description {
  if (!(kept instanceof Copy)) return copyOf(descriptionOf(kept, output));
  const { kind, type, size, keys, values } = kept;
  const name = type === "object" || type === "Array" ? "" : type;
  const members = values.map((value) => describeKept(value, output));
  if (members.length === 0 && size !== 0)
    return leaf(kind === "list" ? `${type}(${size})` : `${name} {…}`.trimStart(), "note", type);
  const items =
    kind === "map"
      ? members.flatMap((member, index) => (index % 2 === 1 ? keyed(members[index - 1], member) : []))
      : members.map((member, index) => keyed(keys?.[index], member));
  const description = group(kind, name, type, items);
  description.size = Math.max(size, items.length);
  if (size < 0) items.push(note("…"));
  else if (size > items.length)
    items.push(more(size - items.length, kind === "object" ? "property" : "item", "…"));
  return description;
}

/** `name` is what holds the value, or the text of the expression that gave it. */
export const packKept = (kept: Kept, output: Output, name?: string): PackedValue =>
  packValue(mask(describeKept(kept, output), name), output.wantsData);

/** For what was sent out of the program, or came into it. Its hidden fields are found by their names alone. */
function packForeign(kept: Kept, output: Output, maskOwn: (value: Description) => Description): PackedValue {
  const description = describeKept(kept, output);
  return packValue(
    maskOwn(hasShapes() ? withoutFields(description, hiddenNames()) : description),
    output.wantsData,
  );
}

function packValuesOf(
  { site, values, result }: TreeCall,
  output: Output,
): Pick<PackedCall, "values" | "result"> {
  const { kind, function: text, parameters } = site;
  // In `set(name, value)`, the first argument names the second.
  const nameOf = (index: number): string | undefined => {
    const before = values?.[index - 1];
    return parameters[index] === "value" && typeof before === "string" ? before : parameters[index];
  };
  if (!kind || kind === "mock")
    return {
      values: values?.map((value, index) => packKept(value, output, nameOf(index))),
      result: result === ABSENT ? undefined : packKept(result, output, `${text}()`),
    };
  const maskSent = (value: Description, name?: string): Description =>
    kind === "sql" && mentionsSecret(text) ? maskParameters(value, plainParameters(text)) : mask(value, name);
  // Redis answers with the value of the key or the field that the command ends with.
  const name = kind === "redis" ? text.split(" ").at(-1)?.replace(/\W/g, "_") : kind === "await" ? text : "";
  return {
    values: values?.map((value, index) =>
      packForeign(value, output, (own) => maskSent(own, parameters[index])),
    ),
    result: result === ABSENT ? undefined : packForeign(result, output, (value) => mask(value, name)),
  };
}

/** The text of a query, a command or a request is a value. That of any other row is source. */
function packSite(site: FunctionSite): FunctionSite {
  const { kind, function: text } = site;
  if (kind !== "sql" && kind !== "redis" && kind !== "http") return site;
  const replaceOwn = kind === "sql" ? replaceInStatement : kind === "redis" ? replaceInCommand : undefined;
  return { ...site, function: maskText(text, replaceOwn) };
}

function packCompared({ actual, expected, ...rest }: Compared): Compared {
  const pack = (value: PackedValue): PackedValue =>
    packValue(mask(unpackValue(value)), false, (maker) => maker as unknown as number);
  return { actual: pack(actual), expected: expected && pack(expected), ...rest };
}

/** For each changed function, its last call along each path that its statements took. */
function callsWithSteps(calls: TreeCall[]): Set<TreeCall> {
  const traced = calls.filter(({ steps }) => steps?.site.isDetail).reverse();
  const pathOf = ({ steps, error }: TreeCall): string =>
    `${[...new Set(rowsIn((steps as Steps).events).map(({ statement }) => statement))]} ${error?.message}`;
  return new Set(
    [...groupBy(traced, ({ site }) => site).values()].flatMap((same) =>
      [...groupBy(same, pathOf).values()].slice(0, MOST_STEPS).map(([last]) => last as TreeCall),
    ),
  );
}

function packSteps(steps: Steps, output: Output): PackedSteps {
  const pack = (value: Kept, name: string): PackedValue | undefined =>
    value === ABSENT ? undefined : packKept(value, output, name);
  const lines = linesOf(steps).flatMap((line): PackedSteps["lines"] => {
    if (line.kind !== "statement") return line.kind === "remark" ? [line.text] : [];
    const { line: number, text, short } = line.statement;
    const notes = line.notes.map((part) => ({
      ...part,
      name: part.kind === "threw" ? maskText(part.name) : part.name,
      value: pack(part.value, part.name),
      from: pack(part.from, part.name),
    }));
    return [{ statement: { line: number, text, short }, turn: line.turn, notes }];
  });
  return { lines, starts: steps.outline.statements.map(({ line }) => line) };
}

/** Numbers things in the order in which they are first met. */
class Index<T> extends Map<T, number> {
  of(thing: T): number {
    if (!this.has(thing)) this.set(thing, this.size);
    return this.get(thing) as number;
  }
}

/** A caller that is not among the calls is left out. `error` is what the test failed with. */
export function packCalls(
  given: TreeCall[],
  counters: Counter[],
  output: Output,
  error?: Thrown,
  placeOf?: (original: object) => PackedError["at"],
): Pick<Recording, "sites" | "calls" | "branches" | "errors" | "error"> {
  const calls = given.slice().sort((a, b) => a.startedAt - b.startedAt);
  const indexes = new Map(calls.map((call, index) => [call, index]));
  const [sites, thrown] = [new Index<FunctionSite>(), new Index<Thrown>()];
  const withSteps = callsWithSteps(calls);
  const packed = calls.map((call): PackedCall => {
    const { site, parent, state, startedAt, endedAt, steps } = call;
    return {
      site: sites.of(site),
      parent: parent && indexes.get(parent),
      error: call.error && thrown.of(call.error),
      ...packValuesOf(call, output),
      handedOn: call.handedOn || undefined,
      reply: call.reply,
      ...(state === "ended" ? { startedAt, endedAt } : { startedAt, state }),
      milliseconds: call.milliseconds,
      dropped: call.dropped || undefined,
      isInHook: call.isInHook || undefined,
      steps: steps && withSteps.has(call) ? packSteps(steps, output) : undefined,
    };
  });
  const branches = counters.flatMap(({ site, lastCalls }) =>
    lastCalls.flatMap((last, outcome) => {
      const call = last ? indexes.get(last) : undefined;
      if (call === undefined) return [];
      return { site: sites.of(site), branch: outcome >> 1, isTrue: outcome % 2 === 1, call };
    }),
  );
  const failure = error && thrown.of(error);
  const errors: PackedError[] = [];
  // The loop also reaches the causes that it adds. Only the test's own error needs its values.
  for (const record of thrown.keys()) {
    const { original, ...own } = record;
    errors.push({
      ...own,
      message: maskText(own.message),
      at:
        original && !own.isAssertion && thrown.size - errors.length <= MOST_PLACES
          ? placeOf?.(original)
          : undefined,
      cause: record.cause && thrown.of(record.cause),
      compared: record === error && record.compared ? packCompared(record.compared) : undefined,
    });
  }
  return { sites: [...sites.keys()].map(packSite), calls: packed, branches, errors, error: failure };
}

import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import type { Call } from "./call.js";
import {
  copyOf,
  identityOf,
  Link,
  named,
  ObjectRecord,
  recordOf,
  UNKNOWN,
  type Invocation,
  type Operand,
} from "./link.js";
import { landmarks } from "./landmarks.js";
import { copyFields, isDraft, itemsOf, lengthOf, memberOf, movedBy, settledOf } from "./members.js";

// A call of a built-in or a dependency depends on all that it was given. For a few, a model tells more: which item went where.
// test/equivalence/chains.test.js has a case for each model.

/** These call their callback once for each item, in order. */
const VISITS = named("map flatMap filter forEach find findIndex some every reduce");
/** Each item of the list that these give, or leave behind, was an item before, or an argument. */
const REARRANGES = named(
  "sort reverse splice shift unshift toSorted toReversed toSpliced slice concat with at pop findLast Array.from",
);
const IN_PLACE = named("sort reverse splice shift unshift fill copyWithin");
/** These write into their first argument. */
const WRITES = named("Reflect.set Reflect.defineProperty Object.defineProperty Object.defineProperties");
const PICKS = named("shift at pop findLast");
/** How the names start of the methods that change their object, such as those of a `Date` or of `Headers`. */
const CHANGES = ["set", "add", "append", "delete", "remove", "clear", "pop", "push"];

const operandOf = (link: Link | undefined): Operand | undefined => link && { link, value: UNKNOWN };

/** The link of each value that only one of the items and arguments has. With any that is not known, there are none. */
function candidatesOf({ builtIn, receiver, args, exact }: Call): Call["items"] {
  const isFrom = builtIn === "Array.from";
  if (exact < args.length || (isFrom && args.length > 1)) return undefined;
  const added =
    builtIn === "concat" || builtIn === "unshift" ? args : builtIn === "with" ? args.slice(1) : args.slice(2);
  const list = isFrom ? args[0] : receiver;
  // No probe has seen what an earlier built-in of the same chain gave.
  const unordered = recordOf(list?.link)?.rearranged?.items;
  const lists = [
    itemsOf(list) ?? (list?.value === UNKNOWN && unordered ? [...unordered] : undefined),
    ...added.map((given) =>
      builtIn === "concat" && lengthOf(given) !== undefined
        ? itemsOf(given)
        : given && [[given.link.identity, given.link] as const],
    ),
  ];
  const items = new Map<unknown, Link | undefined>();
  for (const part of lists) {
    if (!part || part.some(([identity]) => identity === UNKNOWN)) return undefined;
    for (const [identity, link] of part) items.set(identity, items.has(identity) ? undefined : link);
  }
  return items;
}

/** A built-in is about to run. */
export function beforeBuiltIn(call: Call): void {
  const { builtIn, receiver, args, link } = call;
  if (REARRANGES.has(builtIn)) call.items = candidatesOf(call);
  const length = lengthOf(receiver);
  const given =
    builtIn === "at" ? args[0]?.value : builtIn === "pop" ? -1 : builtIn === "shift" ? 0 : undefined;
  if (length !== undefined && length >= 0 && Number.isInteger(given)) {
    const index = (given as number) < 0 ? length + (given as number) : (given as number);
    call.picked = memberOf(link.site, receiver, String(index), UNKNOWN).link.source;
  }
  if (builtIn === "Promise.all") link.promised = itemsOf(args[0])?.map(([, item]) => item);
  else if (builtIn === "Promise.resolve") link.promised = { result: args[0]?.link };
  else if (builtIn === "Promise" || builtIn === "then") link.promised = {};
}

/** The arguments that a built-in gives its callback, as far as they are known. `first` is the value of the first. */
export function givenToCallback(call: Call, run: Invocation, first: unknown): (Operand | undefined)[] {
  const { builtIn, receiver, args, link } = call;
  const turn = call.turns++;
  if (builtIn === "Promise" && isObject(first))
    (recordOf(new Link(link.site, first)) as ObjectRecord).resolves = link.promised as Invocation;
  if (!VISITS.has(builtIn) || lengthOf(receiver) === undefined) return [];
  const isReduce = builtIn === "reduce";
  // With no first value, `reduce` starts at the second item.
  const index = isReduce && args.length === 1 ? turn + 1 : turn;
  const item = memberOf(link.site, receiver, String(index), UNKNOWN);
  run.item = item.link;
  if (!isReduce) return [item];
  const start = args.length === 1 ? memberOf(link.site, receiver, "0", UNKNOWN) : args[1];
  return [turn === 0 ? start : operandOf(link.callbacks?.at(-1)?.result), item];
}

/** What the callback of a `then` is given. */
export function givenByThen(then: Link): (Operand | undefined)[] {
  const settled = settledOf(then.inputs[0]);
  return settled === then.inputs[0] ? [] : [operandOf(settled)];
}

/** The record of the list that a call has given, which is made now if no probe has seen that list. */
function listFrom(link: Link, length: number): ObjectRecord | undefined {
  if (link.identity === UNKNOWN) link.identity = new ObjectRecord(length);
  return recordOf(link);
}

function promiseOf(run: Invocation, link: Link): Link {
  return Object.assign(new Link(link.site, UNKNOWN), { promised: run });
}

/** For the methods whose result is made of what their callback was given, or gave. */
function afterVisit({ builtIn, receiver, link, turns }: Call): void {
  const runs = link.callbacks ?? [];
  const isTrue = ({ result, isAsync }: Invocation): boolean => isAsync === true || Boolean(result?.identity);
  // A callback that has gone cold, or a hole, leaves turns out.
  if (builtIn === "reduce")
    return void (
      turns >= (lengthOf(receiver) ?? 0) - (link.inputs.length > 2 ? 0 : 1) &&
      link.follows(runs.at(-1)?.result)
    );
  if (builtIn === "find" && runs.length > 0 && isTrue(runs.at(-1) as Invocation))
    link.follows(runs.at(-1)?.item?.source);
  if (turns !== lengthOf(receiver) || turns !== runs.length || (builtIn !== "map" && builtIn !== "filter"))
    return;
  const items =
    builtIn === "map"
      ? runs.map((run) => (run.isAsync ? promiseOf(run, link) : run.result))
      : runs.filter(isTrue).map(({ item }) => item && movedBy(link, item));
  const record = listFrom(link, items.length);
  for (const [index, item] of items.entries()) if (item) record?.write(String(index), item);
}

function afterListMethod(call: Call, stored: (given: Operand | undefined) => Link): void {
  const { builtIn, receiver, args, link, items, exact } = call;
  const [record, length = 0] = [recordOf(receiver?.link), lengthOf(receiver)];
  if (VISITS.has(builtIn)) return afterVisit(call);
  if (builtIn === "push" && exact === args.length)
    for (const [index, given] of args.entries())
      record?.write(String(length - args.length + index), stored(given));
  else if (builtIn === "pop") record?.fields?.delete(String(length));
  else if (record && IN_PLACE.has(builtIn)) {
    record.fields = undefined;
    record.rearranged = items && { by: link, items };
    record.noteChange(link);
  }
  if (PICKS.has(builtIn)) link.follows(call.picked ?? items?.get(link.identity));
  else if (items && builtIn !== "unshift") {
    const isSame = builtIn === "sort" || builtIn === "reverse";
    const result =
      isSame && record && link.identity === UNKNOWN ? (link.identity = record) : listFrom(link, -1);
    if (result) result.rearranged = { by: link, items };
  }
}

function afterMapMethod(
  { builtIn, receiver, args, link }: Call,
  stored: (given: Operand | undefined) => Link,
): void {
  const record = recordOf(receiver?.link) as ObjectRecord;
  const key = args[0] ? args[0].link.identity : UNKNOWN;
  const entry = builtIn === "get" ? record.entries?.get(key) : undefined;
  if (entry) link.isEnd = !link.follows(entry);
  else if (builtIn === "clear" || (key === UNKNOWN && builtIn !== "get" && builtIn !== "has"))
    record.entries = undefined;
  else if (builtIn === "set" || builtIn === "add") record.write(key, stored(args.at(-1)), "entries");
  else if (builtIn === "delete") record.entries?.delete(key);
}

const MOST_MOCK_CALLS = 10;
const COLLECTIONS = named("Map Set WeakMap WeakSet");

/** A call of something that we do not follow has ended. */
export function afterUnfollowed(call: Call): void {
  const { builtIn, receiver, args, link, callee, exact } = call;
  const { site, control } = link;
  const stored = (given: Operand | undefined, name = ""): Link =>
    Object.assign(copyOf(site, given?.link, given ? given.value : UNKNOWN, name), { control });
  const self = receiver?.value;
  const called = typeof callee === "function" ? (identityOf(callee) as ObjectRecord) : undefined;
  const mock = called?.mock;
  if (called && !receiver && args.length === 1)
    called.given = link.callbacks?.at(-1)?.result ?? stored(args[0]);
  if (mock)
    Object.assign(mock, { calls: [...mock.calls.slice(1 - MOST_MOCK_CALLS), link], condition: undefined });
  if (!builtIn || builtIn === "Response") landmarks.noteCall(link);
  const isCollection =
    builtIn !== undefined && isObject(self) && !host.isProxy(self) && COLLECTIONS.has(host.kindOf(self));
  const promise = typeof callee === "function" ? recordOf(link.inputs[0])?.resolves : undefined;
  if (promise && !receiver) promise.result ??= args[0]?.link;
  const isModelled =
    exact === args.length && (isCollection ? builtIn === "set" || builtIn === "add" : builtIn === "push");
  const isChange = CHANGES.some((verb) => site.key?.startsWith(verb));
  if (link.callbacks && !builtIn) link.drafted = landmarks.draftWrites.filter(({ at }) => at > link.at);
  if ((isChange && !isModelled) || link.drafted?.length) recordOf(receiver?.link)?.noteChange(link);
  if (
    builtIn === "Object.assign" ? isDraft(args[0]) : (isChange || IN_PLACE.has(site.key)) && isDraft(receiver)
  )
    landmarks.noteDraftWrite(link);
  const written = WRITES.has(`${link.inputs[0]?.site.key}.${site.key}`) && recordOf(args[0]?.link);
  if (written) {
    written.fields = written.rearranged = undefined;
    written.noteChange(link);
  } else if (isCollection) afterMapMethod(call, stored);
  else if (builtIn === "Array.from" || (builtIn && lengthOf(receiver) !== undefined))
    afterListMethod(call, stored);
  else if (builtIn === "Object.assign") {
    const record = recordOf(args[0]?.link);
    for (const from of record ? args.slice(1) : [])
      copyFields(from, record as ObjectRecord, (field, key) => stored(operandOf(field.source ?? field), key));
  }
}

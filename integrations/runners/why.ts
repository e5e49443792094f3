import { withoutMocks } from "../../protocol/builtins.js";
import type { Origin } from "../../protocol/origin.js";
import { unpackValue } from "../../runtime/call-tree/packed-value.js";
import { errorListeners, type Thrown } from "../../runtime/call-tree/thrown.js";
import { chains } from "../../runtime/calls/why.js";
import { historyOf } from "../../runtime/flow/history.js";
import { copyOf, latest, Link, now, UNKNOWN } from "../../runtime/flow/link.js";
import { memberOf, peek, settledOf } from "../../runtime/flow/objects.js";
import { packOrigin } from "../../runtime/flow/pack.js";
import { isObject, ownData } from "../../runtime/inspect/core/reflect.js";
import { plain } from "../../runtime/render/paint.js";
import { masking } from "../../runtime/secrets/mask.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import { thisProcess } from "./this-process.js";

// Finds the value that a failure is about, for `--why`.

/** A site with no line, for the steps from an assertion's value to the leaf that differs. */
const NOWHERE = { kind: "member" as const, inputs: [] };
/** Where the key of what was missing is not known, it must have been among the last so many links. */
const JUST_BEFORE = 3;
const LONGEST_LINE = 300;

const starts = new WeakMap<Thrown, Link>();
const report = (): typeof import("../../report/index.js") =>
  withoutMocks(() => require("../../report/index.js") as typeof import("../../report/index.js"));

/** The source is read now, since a runner may write snapshots into a test file before the report prints. */
function originFrom(start: Link): Origin {
  const origin = packOrigin(start);
  for (const [file, links] of groupBy(origin, (link) => link.file)) {
    const lines = report()
      .sourceOf(thisProcess.root, file)
      .split(/\r\n?|\n/);
    for (const link of links) link.source = lines[(link.line ?? 0) - 1]?.trim().slice(0, LONGEST_LINE);
  }
  return origin;
}

/** The first leaf that differs, or as near to it as the keys can be followed. One that should not be there also depends on its list. */
function leafOf(subject: Link, { compared }: Thrown): Link {
  const [actual, expected] = [compared?.actual, compared?.expected].map((side) => side && unpackValue(side));
  const difference =
    actual && expected && report().firstDifference(actual, expected, compared?.relation === "subset");
  let link = subject;
  for (const key of difference?.keys ?? []) {
    const value = peek(link.value, key ?? undefined);
    if (value === UNKNOWN || !isObject(link.value) || !Object.hasOwn(link.value, key as string)) break;
    link = memberOf(NOWHERE, link, key as string, value);
  }
  if (link !== subject && !difference?.expected) link.inputs[1] = link.inputs[0];
  return link;
}

const openCall = (): Link | undefined => (latest.call?.isOver ? undefined : latest.call?.link);

/** Where an assertion is not known by its name, its value is in the call that has thrown: `check(value).is(1)`, or `value.should.be(1)`. */
function valuesInOpenCall(): (Link | undefined)[] {
  const found: (Link | undefined)[] = [];
  for (let link = openCall(); link; link = link.inputs[0])
    if (link.call || link.site.key === "should") found.unshift(link.inputs[link.call ? 1 : 0]);
  return found;
}

/** `given` holds what the `expect` that is running was given. */
function rejectedBy(error: object, record: Thrown, given?: [unknown]): Link | undefined {
  const holder = ownData(error, "matcherResult") ?? error;
  const wanted = [...(Object.hasOwn(holder, "actual") ? [ownData(holder, "actual")] : []), ...(given ?? [])];
  const named = latest.subject?.link();
  // No probe can go inside `assert(x)`, so its error is the first word of what `x` came to.
  if (named?.value === UNKNOWN && ownData(error, "expected") === true) named.value = wanted[0];
  const subject = [named, ...valuesInOpenCall()]
    .flatMap((link) => [settledOf(link), link])
    .find((link) => link && wanted.some((value) => Object.is(value, link.value)));
  return subject && typeof subject.value !== "function"
    ? leafOf(settledOf(subject) as Link, record)
    : undefined;
}

function trippedOn({ name, message }: Thrown): Link | undefined {
  const { missing } = latest;
  if (name !== "TypeError") return undefined;
  const { site, inputs = [] } = openCall() ?? {};
  if (site?.keys?.[0] === "this" && message.endsWith(`.${site.key} is not a function`))
    return peek(inputs[0]?.value, site.key) === undefined ? inputs[0] : undefined;
  if (!missing) return undefined;
  const isNamed = missing.key !== "" && message.includes(`ing '${missing.key}')`);
  const isRecent =
    missing.key === "" &&
    now() - missing.at <= JUST_BEFORE &&
    /undefined|null|is not (?:a function|iterable)/.test(message);
  return isNamed || isRecent ? missing.link : undefined;
}

/** What led to any other error: the `new Error` in the project, or the call of a library that has just thrown it. */
function causeOf(error: object): Link | undefined {
  const { made } = historyOf(error) ?? {};
  const call = openCall();
  const cause = made?.site.key?.endsWith("Error")
    ? made
    : call?.at === now() && !call.call?.isDirect
      ? call
      : undefined;
  return cause && Object.assign(new Link(cause.site, UNKNOWN, cause.inputs), { control: cause.control });
}

export function followValues(): void {
  errorListeners.onThrown = (error, record, given) => {
    const start = record.isAssertion
      ? rejectedBy(error, record, given)
      : (trippedOn(record) ?? causeOf(error));
    if (start) starts.set(record, start);
    latest.missing = undefined;
  };
  chains.of = (value, output) => {
    const subject = latest.subject?.link();
    const isIt = subject && (subject.value === UNKNOWN || Object.is(subject.value, value));
    const origin = masking(() => originFrom(copyOf(NOWHERE, isIt ? subject : historyOf(value)?.made, value)));
    latest.subject = undefined;
    return report().chainLines(origin, {
      ...output,
      paint: plain,
      width: output.width - 3,
    });
  };
}

export function originOf(error: Thrown | undefined): Origin | undefined {
  const start = error && (starts.get(error) ?? (error.cause && starts.get(error.cause)));
  return start && originFrom(copyOf(NOWHERE, start));
}

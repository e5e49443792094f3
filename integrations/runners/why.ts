import { withoutMocks } from "../../protocol/builtins.js";
import type { Origin } from "../../protocol/origin.js";
import { unpackValue } from "../../runtime/call-tree/packed-value.js";
import { errorListeners, type Thrown } from "../../runtime/call-tree/thrown.js";
import { chains } from "../../runtime/calls/why.js";
import { latest } from "../../runtime/flow/frame.js";
import { copyOf, now, UNKNOWN, type Link } from "../../runtime/flow/link.js";
import { historyOf, memberOf, peek, settledOf } from "../../runtime/flow/objects.js";
import { packOrigin } from "../../runtime/flow/pack.js";
import { isObject, ownData } from "../../runtime/inspect/core/reflect.js";
import { plain } from "../../runtime/render/paint.js";
import { thisProcess } from "./this-process.js";

// Finds the value that a failure is about, for `--why`.

/** A site with no line, for the steps from an assertion's value to the leaf that differs. */
const NOWHERE = { kind: "member" as const, inputs: [] };
/** Where the key of what was missing is not known, it must have been among the last so many links. */
const JUST_BEFORE = 3;

const starts = new WeakMap<Thrown, Link>();
const report = (): typeof import("../../report/index.js") =>
  withoutMocks(() => require("../../report/index.js") as typeof import("../../report/index.js"));

/** The first leaf that differs, or as near to it as the keys can be followed. */
function leafOf(subject: Link, { compared }: Thrown): Link {
  const [actual, expected] = [compared?.actual, compared?.expected].map((side) => side && unpackValue(side));
  let link = subject;
  for (const key of (actual &&
    expected &&
    report().firstDifference(actual, expected, compared?.relation === "subset")?.keys) ||
    []) {
    const value = peek(link.value, key ?? undefined);
    if (value === UNKNOWN || !isObject(link.value) || !Object.hasOwn(link.value, key as string)) break;
    link = memberOf(NOWHERE, link, key as string, value);
  }
  return link;
}

/** A compiler may have renamed `assert` or `expect`. Then the value is the first argument of some link of the call that has thrown. */
function firstArguments(): (Link | undefined)[] {
  const found: (Link | undefined)[] = [];
  for (let link = latest.call?.isOver ? undefined : latest.call?.link; link; link = link.inputs[0])
    if (link.call) found.unshift(link.inputs[1]);
  return found;
}

/** `given` holds what the `expect` that is running was given. */
function rejectedBy(error: object, record: Thrown, given?: [unknown]): Link | undefined {
  const holder = ownData(error, "matcherResult") ?? error;
  const wanted = [...(Object.hasOwn(holder, "actual") ? [ownData(holder, "actual")] : []), ...(given ?? [])];
  const subject = [latest.subject, ...firstArguments()]
    .flatMap((link) => [settledOf(link), link])
    .find((link) => link && wanted.some((value) => Object.is(value, link.value)));
  return subject && typeof subject.value !== "function" ? leafOf(subject, record) : undefined;
}

function trippedOn({ name, message }: Thrown): Link | undefined {
  const { missing } = latest;
  if (!missing || name !== "TypeError") return undefined;
  const isNamed = missing.key !== "" && message.includes(`ing '${missing.key}')`);
  const isRecent =
    missing.key === "" &&
    now() - missing.at <= JUST_BEFORE &&
    /undefined|null|is not (?:a function|iterable)/.test(message);
  return isNamed || isRecent ? missing.link : undefined;
}

export function followValues(): void {
  errorListeners.onThrown = (error, record, given) => {
    const start = record.isAssertion ? rejectedBy(error, record, given) : trippedOn(record);
    if (start) starts.set(record, start);
    latest.missing = undefined;
  };
  chains.of = (value, output) => {
    const { subject } = latest;
    const isIt = subject && (subject.value === UNKNOWN || Object.is(subject.value, value));
    const origin = packOrigin(copyOf(NOWHERE, isIt ? subject : historyOf(value)?.made, value));
    latest.subject = undefined;
    return report().chainLines(origin, thisProcess.root, {
      ...output,
      paint: plain,
      width: output.width - 3,
    });
  };
}

export function originOf(error: Thrown | undefined): Origin | undefined {
  const start = error && (starts.get(error) ?? (error.cause && starts.get(error.cause)));
  return start && packOrigin(copyOf(NOWHERE, start));
}

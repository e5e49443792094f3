import { withoutMocks } from "../../protocol/builtins.js";
import type { Origin } from "../../protocol/origin.js";
import { unpackValue } from "../../runtime/kept/packed-value.js";
import { errorListeners, type Thrown } from "../../runtime/call-tree/thrown.js";
import { chains } from "../../runtime/calls/why.js";
import { latest } from "../../runtime/links/call.js";
import { rejectedCall } from "../../runtime/links/frame.js";
import {
  clock,
  copyOf,
  identityOf,
  Link,
  recordOf,
  UNKNOWN,
  type Operand,
} from "../../runtime/links/link.js";
import { memberOf, peek, settledOf } from "../../runtime/links/members.js";
import { packOrigin } from "../../runtime/links/pack.js";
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

/** The first leaf that differs, or as near to it as the keys can be followed. One that should not be there also depends on its list. `shown` is the subject as the error has it, which may be a copy. */
function leafOf(subject: Operand, shown: unknown, { compared }: Thrown): Link {
  const [actual, expected] = [compared?.actual, compared?.expected].map((side) => side && unpackValue(side));
  const difference =
    actual && expected && report().firstDifference(actual, expected, compared?.relation === "subset");
  let leaf = subject;
  let part = subject.value === UNKNOWN ? shown : subject.value;
  for (const key of difference?.keys ?? []) {
    if (key === null || !isObject(part) || peek(part, key) === UNKNOWN || !Object.hasOwn(part, key)) break;
    part = peek(part, key);
    leaf = memberOf(NOWHERE, leaf, key, isObject(part) ? UNKNOWN : part);
  }
  const { link } = leaf;
  if (leaf !== subject && !difference?.expected) link.inputs[1] = link.inputs[0];
  return copyOf(NOWHERE, link.keep(leaf.value), leaf.value);
}

/** Where an assertion is not known by its name, its value is in the call that has thrown: `check(value).is(1)`, or `value.should.be(1)`. */
function valuesInOpenCall(): (Link | undefined)[] {
  const found: (Link | undefined)[] = [];
  for (let link = latest.call?.link; link; link = link.inputs[0]) {
    const isCall = link.site.kind === "call" && link.name === undefined;
    if (isCall || link.site.key === "should") found.unshift(link.inputs[isCall ? 1 : 0]);
  }
  return found;
}

/** `given` holds what the `expect` that is running was given. */
function rejectedBy(error: object, record: Thrown, given?: [unknown]): Link | undefined {
  const holder = ownData(error, "matcherResult") ?? error;
  const wanted = [...(Object.hasOwn(holder, "actual") ? [ownData(holder, "actual")] : []), ...(given ?? [])];
  const named = latest.subject?.operand()?.link;
  // No probe can go inside `assert(x)`, so its error is the first word of what `x` came to.
  if (named?.identity === UNKNOWN && ownData(error, "expected") === true) named.setValue(wanted[0]);
  for (const link of [named, ...valuesInOpenCall()].flatMap((candidate) => [
    settledOf(candidate),
    candidate,
  ])) {
    const at = wanted.findIndex((value) => link && Object.is(identityOf(value), link.identity));
    if (!link || at < 0) continue;
    const settled = settledOf(link) as Link;
    if (link.isFunction) return undefined;
    return leafOf({ link: settled, value: settled === link ? wanted[at] : UNKNOWN }, wanted[0], record);
  }
  return undefined;
}

function trippedOn({ name, message }: Thrown): Link | undefined {
  const { missing, call } = latest;
  if (name !== "TypeError") return undefined;
  if (call?.receiver && message.endsWith(`.${call.link.site.key} is not a function`))
    return call.callee === undefined ? call.receiver.link : undefined;
  if (!missing) return undefined;
  const isNamed = missing.key !== "" && message.includes(`ing '${missing.key}')`);
  const isRecent =
    missing.key === "" &&
    clock.links - missing.at <= JUST_BEFORE &&
    /undefined|null|is not (?:a function|iterable)/.test(message);
  return isNamed || isRecent ? missing.link : undefined;
}

/** What led to any other error: the project's `new`, or its call of the library that threw or rejected. */
function causeOf(error: object): Link | undefined {
  const open = latest.call?.link;
  const cause =
    recordOf(new Link(NOWHERE, error))?.made ?? rejectedCall(error) ?? (open?.callee ? undefined : open);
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
    const start = new Link(NOWHERE, value).keep(value);
    if (!start.follows(latest.subject?.operand()?.link)) start.follows(recordOf(start)?.made);
    const origin = masking(() => originFrom(start));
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
  return start && originFrom(copyOf(NOWHERE, start, UNKNOWN));
}

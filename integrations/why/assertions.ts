import { subjectOf, type Assertion } from "../../runtime/call-tree/compared.js";
import { isMock } from "../../runtime/call-tree/mocks.js";
import type { Thrown } from "../../runtime/call-tree/thrown.js";
import { ownData } from "../../runtime/inspect/core/reflect.js";
import { latest } from "../../runtime/links/call.js";
import { landmarks } from "../../runtime/links/landmarks.js";
import { identityOf, originOf, UNKNOWN, type Link } from "../../runtime/links/link.js";
import { settledOf } from "../../runtime/links/members.js";
import { startBehind, startOfMock } from "./mocks.js";
import { startOfNode, startOfText } from "./pages.js";
import { startOfResponse } from "./responses.js";
import { keysInSnapshots } from "./snapshots.js";
import { leafAt, report, type Start } from "./start.js";

// Where the chain of a failed assertion starts.

/** Where an assertion is not known by its name, its value is in the call that has thrown: `check(value).is(1)`, or `value.should.be(1)`. */
function valuesInOpenCall(): (Link | undefined)[] {
  const found: (Link | undefined)[] = [];
  for (let link = latest.call?.link; link; link = link.inputs[0]) {
    const isCall = link.site.kind === "call" && link.name === undefined;
    if (isCall || link.site.key === "should") found.unshift(link.inputs[isCall ? 1 : 0]);
  }
  return found;
}

/** The link of the value that was rejected, which is one of `values`, with that value. */
function subjectAmong(values: unknown[], named: Link | undefined): [Link, unknown] | undefined {
  for (const link of [named, ...valuesInOpenCall()].flatMap((candidate) => [
    settledOf(candidate),
    candidate,
  ])) {
    const at = values.findIndex((value) => link && Object.is(identityOf(value), link.identity));
    if (link && at >= 0) return [link, values[at]];
  }
  return undefined;
}

/** `callCount` is a number and `called` a boolean. To convert anything else could run the program's `valueOf`, or throw. */
const countOf = (value: unknown): number =>
  typeof value === "number" || typeof value === "boolean" ? Number(value) : NaN;

export function startOfAssertion(
  error: object,
  { compared }: Thrown,
  assertion: Assertion | undefined,
): Start | undefined {
  const given = assertion ? subjectOf(assertion) : UNKNOWN;
  const { matcher = "", args = [] } = assertion ?? {};
  if (assertion && compared?.mock && isMock(given)) return startOfMock(given, assertion, compared);
  // It is about one call of a spy, of which we know nothing.
  if (/^(?:never|always)?called/i.test(matcher)) return undefined;
  const { beforeThrow } = landmarks;
  const wantsThrow =
    /throw|reject/i.test(matcher || String(ownData(error, "operator"))) && !/\bnot\b/i.test(matcher);
  if (wantsThrow && beforeThrow)
    return { link: beforeThrow, heading: "The last condition on the way to a throw:" };
  const holder = ownData(error, "matcherResult") ?? error;
  const [actual, expected] = [ownData(holder, "actual"), ownData(holder, "expected")];
  const named = latest.subject?.operand()?.link ?? (assertion && landmarks.subject);
  // No probe can go inside `assert(x)`, so its error is the first word of what `x` came to.
  if (named?.identity === UNKNOWN && expected === true) named.setValue(actual);
  const values = assertion ? [given, assertion.subject] : Object.hasOwn(holder, "actual") ? [actual] : [];
  const [subject, value] = subjectAmong(values, named) ?? [];
  if (!subject || subject.isFunction) return undefined;
  const { difference } = report().comparisonOf(compared);
  const isSnapshot =
    matcher.includes("Snapshot") && typeof actual === "string" && typeof expected === "string";
  const keys = isSnapshot ? keysInSnapshots(actual, expected) : (difference?.keys ?? []);
  const leaf = leafAt(
    { link: subject, value },
    value,
    keys,
    difference !== undefined && !difference.expected,
  );
  const wanted = assertion ? args[0] : expected;
  const isOfText = originOf(subject).site.key === "textContent" && typeof value === "string";
  return (
    startOfNode(value, matcher, args) ??
    (isOfText ? startOfText(typeof wanted === "string" ? wanted : "", value) : undefined) ??
    startBehind(subject, leaf, countOf(value) < countOf(wanted)) ??
    startOfResponse(subject, leaf, keys) ?? { link: leaf }
  );
}

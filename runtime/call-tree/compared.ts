import type { Compared } from "../../protocol/recording.js";
import { host } from "../host/index.js";
import { isObject, ownData } from "../inspect/core/reflect.js";
import { unlimited } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import { quietly } from "../kept/copy.js";
import { packValue } from "../kept/packed-value.js";
import { callsOf, isMock } from "./mocks.js";

// What a failed assertion has compared. An `expect` in a test has told us itself. For any other, its error has fields that say so.

/** The most values that are kept of each side, the most of a string, and the most calls of a mock. */
const [MOST_VALUES, LONGEST_STRING, MOST_CALLS] = [20_000, 100_000, 10];

/** An assertion that is running. */
export interface Assertion {
  subject: unknown;
  /** The names after `expect`, such as `resolves.not.toEqual`, and the source of the subject. */
  matcher: string;
  source: string;
  args: unknown[];
}

/** By the name of a matcher, or the `operator` of an error of Node's `assert` or of chai. */
const RELATIONS: Partial<Record<string, Compared["relation"]>> = {
  ...{ toBe: "equal", toEqual: "equal", equal: "equal", equals: "equal", eq: "equal", eql: "strict" },
  ...{
    toStrictEqual: "strict",
    strictEqual: "strict",
    deepStrictEqual: "strict",
    deepEqual: "loose",
    "==": "loose",
  },
  ...{ toMatchObject: "subset", containSubset: "subset", partialDeepStrictEqual: "subset" },
};

/** The value that an assertion is about: after `resolves` or `rejects`, what its promise has come to. */
export function subjectOf({ subject, matcher }: Assertion): unknown {
  const isAwaited =
    /\b(?:resolves|rejects|eventually)\b/.test(matcher) &&
    isObject(subject) &&
    host.kindOf(subject) === "Promise";
  return isAwaited ? host.internalSlots(subject, 1)?.values[0] : subject;
}

/** The calls of a mock that a matcher such as `toHaveBeenLastCalledWith` looks at, and the arguments that it wants. */
export function callsComparedBy(
  { matcher, args }: Assertion,
  calls: unknown[][],
): [calls: unknown[][], wanted?: unknown[]] {
  if (!/With(?:Exactly)?$/.test(matcher) || /\bnot\b|never|Return|Resolve/.test(matcher))
    return [calls.slice(-1)];
  if (/nth/i.test(matcher)) return [calls.slice(Number(args[0]) - 1, Number(args[0])), args.slice(1)];
  return [calls.slice(/last/i.test(matcher) ? -1 : -MOST_CALLS), args];
}

/** The number in `toHaveBeenCalledTimes(2)`. */
export const countWantedBy = ({ matcher, args: [count] }: Assertion): number | undefined =>
  /Times$|Count$/.test(matcher) && !/\bnot\b/.test(matcher) && typeof count === "number" ? count : undefined;

/** `makers` has a number for each object that a call has returned. */
export function comparedBy(
  error: object,
  assertion: Assertion | undefined,
  makers?: WeakMap<object, number>,
): Compared | undefined {
  const pack = (value: unknown): Compared["actual"] => {
    const walk = unlimited(startWalk(quietly().output, Infinity));
    Object.assign(walk, { layout: "compact", dump: false, characters: LONGEST_STRING, depth: 30 });
    walk.progress.values = MOST_VALUES;
    return packValue(walk.describe(value), true, (object) => makers?.get(object));
  };
  const result = ownData(error, "matcherResult") as object | undefined;
  const holder = result ?? error;
  if (!assertion) {
    if (!Object.hasOwn(holder, "actual")) return undefined;
    const name = result
      ? ownData(result, "pass") === false && ownData(result, "name")
      : ownData(error, "operator");
    // `assert(x)` has the operator `==`, and expects `true`.
    const relation =
      name === "==" && ownData(error, "expected") === true ? undefined : RELATIONS[String(name)];
    return {
      actual: pack(ownData(holder, "actual")),
      relation,
      expected: relation && pack(ownData(holder, "expected")),
    };
  }
  const subject = subjectOf(assertion);
  const { matcher, args, source } = assertion;
  if (isMock(subject) && /call/i.test(matcher)) {
    const all = callsOf(subject);
    const [calls, wanted] = callsComparedBy(assertion, all);
    return {
      actual: pack(calls),
      expected: wanted && pack(wanted),
      relation: wanted && "equal",
      mock: { source, calls: all.length, wanted: countWantedBy(assertion) },
    };
  }
  const names = matcher.split(".");
  const relation = names.includes("not") || args.length === 0 ? undefined : RELATIONS[names.at(-1) as string];
  if (subject === undefined && /throw/i.test(matcher)) return undefined;
  return { actual: pack(subject), relation, expected: relation && pack(args[0]) };
}

import type { Compared } from "../../protocol/recording.js";
import { host } from "../host/index.js";
import { thrownParts, UNREADABLE } from "../inspect/core/hooks.js";
import { builtInDataOf, isObject, ownData } from "../inspect/core/reflect.js";
import { detached } from "../inspect/core/scalars.js";
import { unlimited } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import { safely } from "../output/print.js";
import { quietly } from "../kept/copy.js";
import { packValue } from "../kept/packed-value.js";
import type { CallTree } from "./tree.js";

// What is kept of an error. Each error has one such record, so two errors are the same only if they were the same object.

const LONGEST_MESSAGE = 4000;
const MOST_CAUSES = 5;
/** Of each side of an assertion, so many values are kept, and so much of a string. */
const [MOST_VALUES, LONGEST_STRING] = [20_000, 100_000];

export interface Thrown {
  name: string;
  message: string;
  cause?: Thrown;
  /** The error itself, whose stack is read only if a report needs that. */
  original?: object;
  isAssertion?: true;
  isGenerated?: true;
  compared?: Compared;
}

/** Hears of each new error. `subject` holds what the `expect` that is running was given. */
export const errorListeners: { onThrown?(error: object, record: Thrown, subject?: [unknown]): void } = {};

const records = new WeakMap<object, Thrown>();
/** A primitive has no identity, so it counts as the same error for as long as no other is thrown. */
let lastPrimitive: [value: unknown, record: Thrown] | undefined;

export const isKnown = (error: unknown): boolean => isObject(error) && records.has(error);

/** Whether an assertion wanted two values to be equal, by the words of Node's `assert`, of Jest, and of chai and Vitest. */
function relationIn(error: object, message: string): Compared["relation"] {
  const result = ownData(error, "matcherResult");
  if (result)
    return ownData(result, "pass") === false &&
      /^to(?:Be|Equal|StrictEqual)$/.test(String(ownData(result, "name")))
      ? "equal"
      : undefined;
  if (ownData(error, "code") === "ERR_ASSERTION") {
    const operator = String(ownData(error, "operator"));
    // `assert(x)` has the operator `==`, and expects `true`.
    if (operator === "==") return ownData(error, "expected") === true ? undefined : "equal";
    return operator === "partialDeepStrictEqual"
      ? "subset"
      : /^(?:deep|strict|deepStrict)Equal$/.test(operator)
        ? "equal"
        : undefined;
  }
  if (/ (?:to not|not to) /.test(message)) return undefined;
  if (message.includes(" to match object ")) return "subset";
  return / to (?:deeply |strictly )?equal |\/\/ Object\.is equality/.test(message) ? "equal" : undefined;
}

/** `subject` holds what was given to `expect`, for a matcher whose error lacks that. */
function comparedBy(
  error: object,
  message: string,
  tree?: CallTree,
  subject?: [unknown],
): Compared | undefined {
  const holder = (ownData(error, "matcherResult") as object | undefined) ?? error;
  const relation = Object.hasOwn(holder, "actual") ? relationIn(error, message) : undefined;
  const pack = (value: unknown): Compared["actual"] => {
    const walk = unlimited(startWalk(quietly().output, Infinity));
    Object.assign(walk, { layout: "compact", dump: false, characters: LONGEST_STRING, depth: 30 });
    walk.progress.values = MOST_VALUES;
    return packValue(walk.describe(value), true, (object) => tree?.makers?.get(object));
  };
  // The error of `toMatchObject` has a copy of the subject, cut down to the expected fields. After `resolves`, that is all we have.
  const isAwaited = relation && isObject(subject?.[0]) && host.kindOf(subject[0]) === "Promise";
  const actual = subject && relation !== "equal" && !isAwaited ? subject[0] : ownData(holder, "actual");
  if (!subject && !Object.hasOwn(holder, "actual")) return undefined;
  return { actual: pack(actual), relation, expected: relation && pack(ownData(holder, "expected")) };
}

function describe(error: unknown, causes: number, tree?: CallTree, subject?: [unknown]): Thrown | undefined {
  const [type, text] = thrownParts(error);
  if (type === UNREADABLE) return undefined;
  // A runner may give a plain copy of an error, and a minifier may have renamed its class.
  const name =
    type === "Object" || (isObject(error) && type.length <= 2)
      ? String(ownData(error, "name") ?? type)
      : type;
  const message = detached(text.slice(0, LONGEST_MESSAGE).replace(/\x1b\[\d{1,3}m/g, ""));
  const record: Thrown = { name, message };
  if (!isObject(error)) return record;
  records.set((record.original = error), record);
  if (name.endsWith("AssertionError") || ownData(error, "matcherResult")) {
    record.isAssertion = true;
    if (ownData(error, "generatedMessage") ?? /^expect(?:ed |\()/.test(message)) record.isGenerated = true;
    record.compared = comparedBy(error, message, tree, subject);
  }
  errorListeners.onThrown?.(error, record, subject);
  const cause = causes < MOST_CAUSES ? builtInDataOf(error, "cause") : undefined;
  if (isObject(cause) && cause !== error) record.cause = records.get(cause) ?? describe(cause, causes + 1);
  return record;
}

/** As arguments, these take 32 KB of the stack. */
const BALLAST = new Array<undefined>(4096).fill(undefined);

/** Throws near the end of the stack. There, Node 22 and older abort the process if they must compile a regular expression. */
const needStack = (): void => Reflect.apply(() => {}, undefined, BALLAST);

/** The record of anything that was thrown. There is none at the very end of the stack. */
export function thrownOf(error: unknown, tree?: CallTree, subject?: [unknown]): Thrown | undefined {
  const isSame = lastPrimitive && Object.is(lastPrimitive[0], error);
  let record = isObject(error) ? records.get(error) : isSame ? lastPrimitive?.[1] : undefined;
  if (!record) safely(() => (needStack(), (record = describe(error, 0, tree, subject))));
  if (record && !isObject(error)) lastPrimitive = [error, record];
  return record;
}

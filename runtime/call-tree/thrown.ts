import type { Compared } from "../../protocol/recording.js";
import { thrownParts, UNREADABLE } from "../inspect/core/hooks.js";
import { builtInDataOf, isObject, ownData } from "../inspect/core/reflect.js";
import { detached } from "../inspect/core/scalars.js";
import { safely } from "../output/print.js";
import { comparedBy, type Assertion } from "./compared.js";
import type { CallTree } from "./tree.js";

// What is kept of an error. Each error has one such record, so two errors are the same only if they were the same object.

const LONGEST_MESSAGE = 4000;
const MOST_CAUSES = 5;
/** sinon gives such a `name` to a plain `Error`. The second is Vitest's, for a matcher of `expect.extend`. */
const ASSERTION = /Assert(?:ion)?Error$|^JestExtendError$/;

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

/** Hears of each new error. `assertion` is the one that has thrown it, if that is known. */
export const errorListeners: { onThrown?(error: object, record: Thrown, assertion?: Assertion): void } = {};

const records = new WeakMap<object, Thrown>();
/** A primitive has no identity, so it counts as the same error for as long as no other is thrown. */
let lastPrimitive: [value: unknown, record: Thrown] | undefined;

export const isKnown = (error: unknown): boolean => isObject(error) && records.has(error);

function describe(error: unknown, causes: number, tree?: CallTree): Thrown | undefined {
  const [type, text] = thrownParts(error);
  if (type === UNREADABLE) return undefined;
  // A runner may give a plain copy of an error, and a minifier may have renamed its class.
  const name =
    type === "Object" || (isObject(error) && type.length <= 2)
      ? String(ownData(error, "name") ?? type)
      : type;
  // A database says which row it has refused only in the `detail` of its error.
  const detail = isObject(error) && ownData(error, "severity") ? ownData(error, "detail") : undefined;
  const whole = typeof detail === "string" ? `${text}. ${detail}` : text;
  const message = detached(whole.slice(0, LONGEST_MESSAGE).replace(/\x1b\[\d{1,3}m/g, ""));
  const record: Thrown = { name, message };
  if (!isObject(error)) return record;
  records.set((record.original = error), record);
  // Node's `assert` is never what an `expect` throws.
  const assertion = ownData(error, "code") === "ERR_ASSERTION" ? undefined : tree?.assertion;
  if (
    [name, ownData(error, "name")].some((own) => typeof own === "string" && ASSERTION.test(own)) ||
    (assertion?.matcher.includes("Snapshot") && message.includes("napshot")) ||
    ownData(error, "matcherResult")
  ) {
    record.isAssertion = true;
    if (ownData(error, "generatedMessage") ?? /^expect(?:ed |\()/.test(message)) record.isGenerated = true;
    record.compared = comparedBy(error, assertion, tree?.makers);
  }
  errorListeners.onThrown?.(error, record, record.isAssertion && assertion);
  const cause = causes < MOST_CAUSES ? builtInDataOf(error, "cause") : undefined;
  if (isObject(cause) && cause !== error) record.cause = records.get(cause) ?? describe(cause, causes + 1);
  return record;
}

/** As arguments, these take 32 KB of the stack. */
const BALLAST = new Array<undefined>(4096).fill(undefined);

/** Throws near the end of the stack. There, Node 22 and older abort the process if they must compile a regular expression. */
const needStack = (): void => Reflect.apply(() => {}, undefined, BALLAST);

/** The record of anything that was thrown. There is none at the very end of the stack. */
export function thrownOf(error: unknown, tree?: CallTree): Thrown | undefined {
  const isSame = lastPrimitive && Object.is(lastPrimitive[0], error);
  let record = isObject(error) ? records.get(error) : isSame ? lastPrimitive?.[1] : undefined;
  if (!record) safely(() => (needStack(), (record = describe(error, 0, tree))));
  if (record && !isObject(error)) lastPrimitive = [error, record];
  return record;
}

import { describeFields } from "../core/properties.js";
import { ownData } from "../core/reflect.js";
import type { KnownType } from "./known-type.js";

const getterIn = (value: object): unknown => Object.getOwnPropertyDescriptor(value, "error")?.get;

/** A failed `safeParse` makes its error when that is first read. The getter is zod's own. */
export const zodResult: KnownType = {
  matches: (prototype) => Object.getPrototypeOf(prototype) === null,
  isMarked: (value, walk) =>
    walk.methods !== "never" &&
    "success" in value &&
    ownData(value, "success") === false &&
    getterIn(value) !== undefined,
  describe(value, walk) {
    if (!/finalizeIssue|ZodError|common\.issues/.test(Function.prototype.toString.call(getterIn(value))))
      return undefined;
    return describeFields("", { ...value }, walk);
  },
};

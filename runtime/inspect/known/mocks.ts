import { escapeLine } from "../../render/escape.js";
import { describeFields } from "../core/properties.js";
import { functionNameOf, ownData } from "../core/reflect.js";
import type { KnownType } from "./known-type.js";
import { note } from "../../render/description.js";
import { failure } from "../core/hooks.js";

const METHODS = ["mockClear", "mockReturnValue", "getMockName"];

/** Of Jest and Vitest. */
export const mockFunction: KnownType = {
  matches: (prototype) => typeof prototype === "function",
  describe(value, walk) {
    if (ownData(value, "_isMockFunction") !== true || !METHODS.every((name) => ownData(value, name)))
      return undefined;
    // Jest's `mock` is a getter of its own making.
    const { calls, results } = Reflect.get(value, "mock") as {
      calls: unknown[];
      results: { type: string; value: unknown }[];
    };
    const gave = results.map(({ type, value: result }) =>
      type === "throw" ? failure(result) : type === "incomplete" ? note("<running>") : result,
    );
    const fields = gave.some((result) => result !== undefined) ? { calls, results: gave } : { calls };
    const name = escapeLine(functionNameOf(value)).replace(/^(?:mockConstructor|Mock|spy|vi\.fn\(\))$/, "");
    const description = describeFields(`Mock${name && ` ${name}`}`, fields, walk);
    description.type = "Mock";
    return description;
  },
};

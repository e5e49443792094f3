import { warn } from "../../host/warn.js";
import { readSpec } from "../../../syntax/sites/template-grammar.js";
import { isObject } from "../core/reflect.js";
import { CASES } from "./enums.js";
import type { Hiding, Rule } from "./registry.js";

/** Says whether a value will do. It may throw instead, with the reason. */
export type Check = (value: unknown) => unknown;

export const isString: Check = (value) => typeof value === "string";
export const isFunction: Check = (value) => typeof value === "function";
export const isHiding = (value: unknown): value is Hiding =>
  value === "skip" || value === "opaque" || value === "type";

const FIELD_KEYS: Record<string, Check> = {
  as: isString,
  format: (value) => (typeof value === "string" ? readSpec(value) : isFunction(value)),
  placeholder: isString,
  skipIf: isFunction,
  fallback: (value) => !isObject(value),
  before: isString,
  between: isString,
  after: isString,
  get: isFunction,
  enum: isObject,
  case: (value) => Object.hasOwn(CASES, String(value)),
};

/** The entries that pass their checks. Each of the others adds a problem. */
export function checked(
  given: object,
  checks: Record<string, Check>,
  where: string,
  problems: string[],
): Record<string, unknown> {
  const entries = Object.entries(given).filter(([key, value]) => {
    if (!Object.hasOwn(checks, key)) {
      problems.push(`unknown key "${where}${key}" (the keys are ${Object.keys(checks).join(", ")})`);
      return false;
    }
    try {
      if (value === undefined || checks[key]?.(value)) return value !== undefined;
      problems.push(`bad value for "${where}${key}"`);
    } catch (error) {
      problems.push(`bad value for "${where}${key}": ${(error as Error).message}`);
    }
    return false;
  });
  return Object.fromEntries(entries);
}

/** A rule that is not understood hides its field: a mistyped "opaque" must not show the password. */
export function ruleOf(field: unknown, where: string, problems: string[]): Rule {
  if (isHiding(field)) return { hide: field };
  const { length } = problems;
  const rule =
    typeof field === "object" && field ? checked(field, FIELD_KEYS, `${where}.`, problems) : undefined;
  if (!rule)
    problems.push(
      `"${where}" must be "skip", "opaque", "type" or an object${typeof field === "string" ? `, not "${field}"` : ""}`,
    );
  return rule && problems.length === length ? rule : { hide: "opaque" };
}

/** The rule given to `dbg.as`. */
export function ruleForValue(given: unknown): Rule {
  const problems: string[] = [];
  const rule = ruleOf(given, "rule", problems);
  for (const problem of problems) warn(`dbg.as: ${problem}`);
  return { ...rule, get: rule.get ?? ((value) => value) };
}

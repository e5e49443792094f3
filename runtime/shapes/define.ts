import { parseSpec, parseTemplate } from "../../syntax/sites/template-grammar.js";
import { warn } from "../host/warn.js";
import { thrownText } from "../values/hooks.js";
import { functionNameOf, isObject } from "../values/reflect.js";
import { isView } from "../render/view.js";
import { CASES } from "./enums.js";
import { register, type Hiding, type Plan, type Rule } from "./registry.js";

/** Says whether a value will do. It may throw instead, with the reason. */
type Check = (value: unknown) => unknown;

const isString: Check = (value) => typeof value === "string";
const isFunction: Check = (value) => typeof value === "function";
const isTemplate: Check = (value) => (typeof value === "string" ? parseTemplate(value) : isFunction(value));
const isHiding = (value: unknown): value is Hiding =>
  value === "skip" || value === "opaque" || value === "type";

const SHAPE_KEYS: Record<string, Check> = {
  name: (value) => isString(value) || isFunction(value),
  fields: isObject,
  template: isTemplate,
  compact: isTemplate,
  pretty: isTemplate,
  display: isTemplate,
  forward: isString,
  use: isString,
  tag: isString,
  variants: isObject,
};

const FIELD_KEYS: Record<string, Check> = {
  as: isString,
  format: (value) => (typeof value === "string" ? isView(value) || parseSpec(value) : isFunction(value)),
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
function checked(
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

function ruleOf(field: unknown, where: string, problems: string[]): Rule {
  if (isHiding(field)) return { hide: field };
  if (typeof field === "object" && field) return checked(field, FIELD_KEYS, `${where}.`, problems);
  // A mistyped "opaque" must not show the password.
  problems.push(
    `"${where}" must be "skip", "opaque", "type" or an object${typeof field === "string" ? `, not "${field}"` : ""}`,
  );
  return { hide: "opaque" };
}

function planOf(shape: unknown, where: string, problems: string[]): Plan {
  if (typeof shape !== "object" || !shape)
    return { fields: new Map(), hide: ruleOf(shape, where.slice(0, -1) || "shape", problems).hide };
  const { fields = {}, variants, ...rest } = checked(shape, SHAPE_KEYS, where, problems);
  const rules = Reflect.ownKeys(fields as object).flatMap((key) => {
    const field: unknown = Reflect.get(fields as object, key);
    return field === undefined
      ? []
      : [[key, ruleOf(field, `${where}fields.${String(key)}`, problems)] as const];
  });
  const plan: Plan = { ...rest, fields: new Map(rules) };
  if (variants) {
    const entries = Object.entries(variants);
    plan.variants = new Map(
      entries.map(([tag, variant]) => [tag, planOf(variant, `${where}variants.${tag}.`, problems)]),
    );
  }
  return plan;
}

export function define(type: unknown, shape: unknown): void {
  const problems: string[] = [];
  try {
    if (typeof type === "function") register(type, planOf(shape, "", problems));
    else problems.push("the first argument must be a class or a predicate");
  } catch (error) {
    problems.push(thrownText(error));
  }
  for (const problem of problems) warn(`dbg.define(${functionNameOf(type)}): ${problem}`);
}

import { parseTemplate } from "../../../syntax/sites/template-grammar.js";
import { warn } from "../../host/warn.js";
import { thrownText } from "../core/hooks.js";
import { functionNameOf, isObject } from "../core/reflect.js";
import { register, type CheckedShape, type Rule } from "./registry.js";
import { checked, isFunction, isHiding, isString, ruleOf, type Check } from "./rules.js";

const isTemplate: Check = (value) => (typeof value === "string" ? parseTemplate(value) : isFunction(value));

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

/** Fields that were meant to be hidden, but were put beside `fields` or under a mistyped key. */
function strayRules(shape: object): [string, Rule][] {
  return Object.entries(shape)
    .filter(([key]) => !Object.hasOwn(SHAPE_KEYS, key))
    .flatMap(([key, value]): [string, unknown][] =>
      isObject(value) ? Object.entries(value) : [[key, value]],
    )
    .flatMap(([key, hide]) => (isHiding(hide) ? [[key, { hide }]] : []));
}

function planOf(shape: unknown, where: string, problems: string[]): CheckedShape {
  if (typeof shape !== "object" || !shape)
    return { fields: new Map(), hide: ruleOf(shape, where.slice(0, -1) || "shape", problems).hide };
  const { fields = {}, variants, ...rest } = checked(shape, SHAPE_KEYS, where, problems);
  const rules = Reflect.ownKeys(fields as object).flatMap((key) => {
    const field: unknown = Reflect.get(fields as object, key);
    return field === undefined
      ? []
      : [[key, ruleOf(field, `${where}fields.${String(key)}`, problems)] as const];
  });
  const plan: CheckedShape = { ...rest, fields: new Map([...strayRules(shape), ...rules]) };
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

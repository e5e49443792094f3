import type { Spec } from "../../../syntax/sites/template-grammar.js";
import { escapeLine } from "../../render/escape.js";
import { pad } from "../../render/pad.js";
import { isView } from "../../render/view.js";
import { host } from "../../host/index.js";
import { warn } from "../../host/warn.js";
import { Description, group, keyed, leaf, more } from "../../render/description.js";
import { failure } from "../core/hooks.js";
import { describeObject } from "../builtins/objects.js";
import { describeOwn } from "../core/properties.js";
import { classNameOf, findProperty, isObject } from "../core/reflect.js";
import { typeName } from "../../render/type-name.js";
import type { FieldPolicy, Key, Walk } from "../core/walk.js";
import { CASES, memberName } from "./enums.js";
import { hidesFields, isHidden, type CheckedShape, type Rule } from "./registry.js";

export function masked(text = ".."): Description {
  return leaf(escapeLine(text), "note", "unknown");
}

/** A field that a shape names is read, getter or not: naming it asks for that. */
function readField(owner: unknown, key: Key, rule: Rule | undefined): unknown {
  return rule?.get ? rule.get(owner) : Reflect.get(Object(owner), key);
}

function typeAlone(value: unknown, walk: Walk): Description {
  const type = typeName({ ...walk, json: false }.describe(value));
  return leaf(type, "type", type);
}

function describeValue(value: unknown, rule: Rule, walk: Walk): Description {
  if (rule.hide === "type") return typeAlone(value, walk);
  if ((value === null || value === undefined) && "fallback" in rule) {
    return leaf(escapeLine(String(rule.fallback)), "note", String(value));
  }
  const member = rule.enum
    ? memberName(rule.enum, value)
    : rule.case && typeof value === "string"
      ? value
      : undefined;
  if (member !== undefined)
    return leaf(escapeLine(rule.case ? CASES[rule.case](member) : member), "keyword", typeof value);
  const { format } = rule;
  if (format === undefined) return decorated(walk.describe(value), rule, walk);
  // Between a list's items, a spec is for each of them.
  const isEach = rule.between !== undefined && typeof format === "string" && !isView(format);
  if (!isEach || !(Array.isArray(value) || value instanceof Set))
    return decorated(walk.describeAs(format, value), rule, walk);
  const all = [...value];
  const items = all.slice(0, walk.items).map((item) => walk.describeAs(format, item));
  if (all.length > items.length) items.push(more(all.length - items.length, "item", walk.ellipsis));
  return decorated(group("list", "", classNameOf(value), items), rule, walk);
}

function decorated(description: Description, { before, between, after }: Rule, walk: Walk): Description {
  if (before === undefined && between === undefined && after === undefined) return description;
  const [open, close] = [escapeLine(before ?? ""), escapeLine(after ?? "")];
  if (description.items && (description.kind === "list" || description.kind === "set")) {
    const isBare = before === undefined && after === undefined;
    description.text = "";
    description.punctuation = {
      open: isBare ? "[" : open,
      between: escapeLine(between ?? ", "),
      close: isBare ? "]" : close,
    };
    return description;
  }
  const text = open + walk.render(description, Infinity) + close;
  return new Description(
    text,
    description.items ? "plain" : description.style,
    typeName(description),
    description,
  );
}

/** A field's value by its rule. Nothing is returned for one that is skipped. */
export function describeField(owner: unknown, key: Key, rule: Rule, walk: Walk): Description | undefined {
  if (rule.hide === "skip") return undefined;
  if (rule.hide === "opaque") {
    // A hidden field that is missing is shown as missing: that gives nothing away, and is often the bug.
    const { value, get }: PropertyDescriptor = isObject(owner)
      ? (findProperty(owner, key) ?? { value: rule.get })
      : { value: owner };
    return get || (value !== null && value !== undefined) ? masked() : walk.describe(value);
  }
  try {
    const value = rule.placeholder === undefined || rule.skipIf ? readField(owner, key, rule) : undefined;
    if (rule.skipIf?.(value, owner)) return undefined;
    return rule.placeholder === undefined ? describeValue(value, rule, walk) : masked(rule.placeholder);
  } catch (error) {
    return failure(error);
  }
}

function warnUnmatched(owner: object, name: Key): void {
  warn(`the shape for ${classNameOf(owner)} names "${String(name)}", but there is no such field`);
}

const CHANGES_TEXT = ["enum", "case", "format", "before", "between", "after", "fallback"] as const;

/** A field where a template names it. A spec in the template wins over the field's own format, but not its hiding. */
export function fillField(owner: unknown, shape: CheckedShape, name: string, spec: Spec, walk: Walk): string {
  const renamed = shape.fields.has(name) ? undefined : [...shape.fields].find(([, rule]) => rule.as === name);
  const [key, rule] = renamed ?? [name, shape.fields.get(name)];
  if (isObject(owner) && !rule && !(key in owner)) {
    if (name === "variant" && shape.variant !== undefined) return pad(shape.variant, spec);
    warnUnmatched(owner, name);
  }
  const hasOwnSpec = spec.type !== "" || spec.precision !== undefined;
  const isRuled = rule && (isHidden(rule) || (!hasOwnSpec && CHANGES_TEXT.some((option) => option in rule)));
  try {
    if (!isRuled) {
      const value = readField(owner, key, rule);
      return rule?.skipIf?.(value, owner) ? "" : walk.format(value, spec);
    }
    const description = describeField(owner, key, rule, walk) ?? masked(isHidden(rule) ? ".." : "");
    const isText = description.style === "string" && typeof description.data === "string";
    return pad(isText ? String(description.data) : walk.render(description, Infinity), spec);
  } catch (error) {
    return failure(error).text;
  }
}

const matched = new WeakSet<Rule>();

/** The shape's rules for the walker. `original` is the value that computed fields read, where `toJSON` made a copy. */
export function fieldPolicy(shape: CheckedShape, original: object): FieldPolicy {
  const { fields } = shape;
  for (const [key, rule] of fields) {
    // A field that one value lacks may be optional, or another variant's.
    if (rule.get || key in original) matched.add(rule);
    else if (!matched.has(rule) && !shape.tag && !("fallback" in rule) && !rule.skipIf)
      warnUnmatched(original, key);
  }
  return {
    hasRules: true,
    keys(own) {
      const computed = [...fields].filter(
        ([key, rule]) => !own.includes(key) && (rule.get ?? findProperty(original, key)?.get),
      );
      return [...own, ...computed.map(([key]) => key)].filter((key) => fields.get(key)?.hide !== "skip");
    },
    describe(value, key, walk) {
      const rule = fields.get(key);
      if (!rule)
        return key === shape.tag && shape.isNamedVariant && !walk.json
          ? undefined
          : describeOwn(value, key, walk);
      const isOwn = Object.hasOwn(value, key);
      const isRenamedGetter = Object.keys(rule).join() === "as" && isOwn && findProperty(value, key)?.get;
      const description = isRenamedGetter
        ? describeOwn(value, key, walk)
        : describeField(rule.get || !isOwn ? original : value, key, rule, walk);
      return description && keyed(rule.as ?? key, description);
    },
    isHidden: (key) => isHidden(fields.get(key)),
    // Its own hooks are passed over where they could show what the shape hides.
    usesHook: ({ json }) => (json ? !hidesFields(shape) : fields.size === 0),
    // If a method such as `toJSON` made a plain object, the value's rules still apply.
    describeCopy(copy, walk) {
      const isPlain =
        isObject(copy) && !host.isProxy(copy) && Object.getPrototypeOf(copy) === Object.prototype;
      return isPlain && fields.size > 0 ? describeObject(copy, walk, this) : walk.describe(copy);
    },
  };
}

/** Masks the fields that some shape hides, at any depth. A row of a database is a plain object, which no shape of a class reaches. */
export function withoutFields(description: Description, names: unknown[]): Description {
  description.items &&= description.items.map((item) =>
    names.includes(item.key) ? keyed(item.key, masked()) : withoutFields(item, names),
  );
  return description;
}

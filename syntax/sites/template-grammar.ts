/** `[[fill]align][+][#][0][width][.precision][type]` */
export interface Spec {
  fill: string;
  align?: "<" | "^" | ">";
  plus: boolean;
  alternate: boolean;
  zero: boolean;
  width: number;
  precision?: number;
  type: string;
  /** The arguments that hold the width and the precision, as in `{:1$.*}`. */
  widthFrom?: Argument;
  precisionFrom?: Argument;
}

/** An index into the arguments, or a name. */
export type Argument = number | string;

export interface Placeholder {
  argument: Argument;
  spec: Spec;
}

export type Template = (string | Placeholder)[];

export class TemplateError extends Error {}

const SPEC =
  /^(?:(.)?([<^>]))?(\+)?(#)?(0(?!\$))?(?:(\w+)\$|(\d+))?(?:\.(?:(\w+)\$|(\d+)|(\*)))?([xX]\?|[?xXobeEp]|json|pretty|tree|type|hex|oct|bin|all)?$/su;
const LARGEST_COUNT = 65_535;

function countOf(value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 0 && (value as number) <= LARGEST_COUNT)
    return value as number;
  throw new TemplateError(`a width or precision must be a whole number from 0 to ${LARGEST_COUNT}`);
}

const argumentOf = (text: string | undefined): Argument | undefined =>
  text && /^\d+$/.test(text) ? Number(text) : text;

/** `next` gives the argument that a `.*` takes. */
export function parseSpec(text: string, next?: () => number): Spec {
  const match = SPEC.exec(text);
  if (!match) {
    throw new TemplateError(`"${text}" does not match [[fill]align][+][#][0][width][.precision][type]`);
  }
  const [
    ,
    fill = " ",
    align,
    plus,
    alternate,
    zero,
    widthFrom,
    width = 0,
    precisionFrom,
    precision,
    star,
    type = "",
  ] = match;
  if (!next && (widthFrom ?? precisionFrom ?? star))
    throw new TemplateError(`"${text}" needs another argument`);
  return {
    fill,
    align: align as Spec["align"],
    plus: Boolean(plus),
    alternate: Boolean(alternate),
    zero: Boolean(zero),
    width: countOf(Number(width)),
    precision: precision === undefined ? undefined : countOf(Number(precision)),
    type,
    widthFrom: argumentOf(widthFrom),
    precisionFrom: star ? next?.() : argumentOf(precisionFrom),
  };
}

/** A spec for one value, bare or in its braces. */
export function readSpec(text: string): Spec {
  return parseSpec(text === "{}" ? "" : (/^\{:(.*)\}$/s.exec(text)?.[1] ?? text));
}

export function parseTemplate(text: string): Template {
  let next = 0;
  const tokens = text.matchAll(/\{\{|\}\}|\{([^{}:]*)(?::((?:[{}][<^>])?[^{}]*))?\}|[{}]|[^{}]+/g);
  return Array.from(tokens, ([token, written, rest = ""]) => {
    if (token === "{" || token === "}") {
      throw new TemplateError(`unmatched "${token}": write "${token}${token}" for a brace`);
    }
    if (written === undefined) return token === "{{" ? "{" : token === "}}" ? "}" : token;
    const name = written.trim();
    const spec = parseSpec(rest, () => next++);
    if (/^\d*$/.test(name)) return { argument: name ? Number(name) : next++, spec };
    // Built here, not as a literal: an engine compiles the Unicode classes of a literal when the file loads.
    if (/^[\w$]+$/.test(name) || new RegExp("^[\\p{ID_Continue}$]+$", "u").test(name)) {
      return { argument: name, spec };
    }
    throw new TemplateError(`"${token}" holds neither an index nor a name`);
  });
}

export function argumentsIn(template: Template): Argument[] {
  return template
    .flatMap((part) =>
      typeof part === "string" ? [] : [part.argument, part.spec.widthFrom, part.spec.precisionFrom],
    )
    .filter((argument) => argument !== undefined);
}

/** Throws unless the template uses exactly `count` arguments. A name that is not captured uses the last. */
export function checkArguments(template: Template, count: number, captures: readonly string[]): void {
  const used = new Set<number>();
  for (const argument of argumentsIn(template)) {
    if (typeof argument === "string" && captures.includes(argument)) continue;
    if (typeof argument === "number" ? argument >= count : count === 0) {
      throw new TemplateError(`there is no value for {${argument}}`);
    }
    used.add(typeof argument === "number" ? argument : count - 1);
  }
  // A variable wins over a key of the same name, which may leave the object that holds the key unread.
  if (captures.length > 0) used.add(count - 1);
  for (let index = 0; index < count; index++) {
    if (!used.has(index)) throw new TemplateError(`value ${index} is never used`);
  }
}

/** `read` gives the value of an argument that is a width or a precision. */
export function fill(
  template: Template,
  textOf: (placeholder: Placeholder) => string,
  read: (argument: Argument) => unknown,
): string {
  const texts = template.map((part) => {
    if (typeof part === "string") return part;
    const spec = { ...part.spec };
    if (spec.widthFrom !== undefined) spec.width = countOf(read(spec.widthFrom));
    if (spec.precisionFrom !== undefined) spec.precision = countOf(read(spec.precisionFrom));
    return textOf({ argument: part.argument, spec });
  });
  return texts.join("");
}

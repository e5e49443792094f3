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
}

export interface Placeholder {
  /** An index into the arguments, or a name. */
  argument: number | string;
  spec: Spec;
}

export type Template = (string | Placeholder)[];

export class TemplateError extends Error {}

const SPEC = /^(?:(.)?([<^>]))?(\+)?(#)?(0)?(\d+)?(?:\.(\d+))?([xX]\?|[?xXobeEp])?$/su;
const LARGEST_WIDTH = 65_535;

export function parseSpec(text: string): Spec {
  const match = SPEC.exec(text);
  if (!match) {
    throw new TemplateError(`"${text}" does not match [[fill]align][+][#][0][width][.precision][type]`);
  }
  const [, fill = " ", align, plus, alternate, zero, width = 0, precision, type = ""] = match;
  if (Math.max(Number(width), Number(precision ?? 0)) > LARGEST_WIDTH) {
    throw new TemplateError(`a width or precision in "${text}" is over ${LARGEST_WIDTH}`);
  }
  return {
    fill,
    align: align as Spec["align"],
    plus: Boolean(plus),
    alternate: Boolean(alternate),
    zero: Boolean(zero),
    width: Number(width),
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
}

export function parseTemplate(text: string): Template {
  let next = 0;
  const tokens = text.matchAll(/\{\{|\}\}|\{([^{}:]*)(?::((?:[{}][<^>])?[^{}]*))?\}|[{}]|[^{}]+/g);
  return Array.from(tokens, ([token, written, spec = ""]) => {
    if (token === "{" || token === "}") {
      throw new TemplateError(`unmatched "${token}": write "${token}${token}" for a brace`);
    }
    if (written === undefined) return token === "{{" ? "{" : token === "}}" ? "}" : token;
    const name = written.trim();
    if (/^\d*$/.test(name)) return { argument: name ? Number(name) : next++, spec: parseSpec(spec) };
    // Built here, not as a literal: an engine compiles the Unicode classes of a literal when the file loads.
    if (/^[\w$]+$/.test(name) || new RegExp("^[\\p{ID_Continue}$]+$", "u").test(name)) {
      return { argument: name, spec: parseSpec(spec) };
    }
    throw new TemplateError(`"${token}" holds neither an index nor a name`);
  });
}

export function placeholdersOf(template: Template): Placeholder[] {
  return template.filter((part) => typeof part !== "string");
}

/** Throws unless the template uses exactly `count` arguments. A name that is not captured uses the last. */
export function checkArguments(template: Template, count: number, captures: readonly string[]): void {
  const used = new Set<number>();
  for (const { argument } of placeholdersOf(template)) {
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

export function fill(template: Template, valueOf: (placeholder: Placeholder) => string): string {
  return template.map((part) => (typeof part === "string" ? part : valueOf(part))).join("");
}

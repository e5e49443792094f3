import type { ParserOptions } from "@babel/parser";
import type { Range } from "./tree.js";

export const COMPONENT = /\.(?:vue|svelte|astro)$/i;

/** One program of a file. Its text keeps the offsets of the whole file, with all else blanked out. */
export interface Unit {
  text: string;
  /** A file name whose extension tells the language. */
  parseAs: string;
  options?: ParserOptions;
  /** Where its code is in the file. */
  blocks: Range[];
  /** The expressions in the markup that can see its variables. */
  expressions: Range[];
}

interface Block extends Range {
  language: string;
}

const ELEMENT =
  /<!--[^]*?-->|<(script|style)(?=[\s>])((?:"[^"]*"|'[^']*'|[^"'>])*)(?<!\/)>([^]*?)<\/\1\s*>/dgi;
const FRONT_MATTER = /^\s*---[^\S\r\n]*(?=[\r\n])([^]*?[\r\n])[^\S\r\n]*---/d;
const VUE_EXPRESSION = /\{\{([^]*?)\}\}|\s(?:v-|[:@#.])[^\s=<>"']+\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)/dg;

/** The programs in a file: itself, or the scripts of a Vue, Svelte or Astro component. */
export function unitsOf(text: string, file: string): Unit[] {
  if (!COMPONENT.test(file)) {
    return [{ text, parseAs: file, blocks: [{ start: 0, end: text.length }], expressions: [] }];
  }
  const isAstro = /\.astro$/i.test(file);
  const front = isAstro ? FRONT_MATTER.exec(text) : null;
  const scripts: Block[] = [];
  const markup = (blank(front?.[0] ?? "") + text.slice(front?.[0].length ?? 0)).replace(
    ELEMENT,
    (element: string, tag: string | undefined, attributes: string, body: string, offset: number) => {
      if (!tag) return blank(element);
      const open = tag.length + attributes.length + 2;
      const language = tag.toLowerCase() === "script" ? languageOf(attributes, isAstro) : undefined;
      if (language) scripts.push({ start: offset + open, end: offset + open + body.length, language });
      return element.slice(0, open) + blank(element.slice(open));
    },
  );
  const expressions = /\.vue$/i.test(file) ? vueExpressions(markup) : bracedExpressions(markup);
  if (!isAstro) return [unitOf(text, scripts, expressions)];
  // Astro's front matter runs on the server and each script in the browser, so they share no variables.
  const [start, end] = front?.indices?.[1] ?? [0, 0];
  return [
    unitOf(text, front ? [{ start, end, language: "ts" }] : [], expressions),
    ...scripts.map((script) => unitOf(text, [script], [])),
  ];
}

function languageOf(attributes: string, isAstro: boolean): string | undefined {
  const attribute = (name: string): string | undefined =>
    new RegExp(`\\s${name}\\s*=\\s*["']?([^"'\\s]+)`, "i").exec(attributes)?.[1]?.toLowerCase();
  if (!/module|script/.test(attribute("type") ?? "module")) return undefined;
  const language = attribute("lang")?.replace("typescript", "ts").replace("javascript", "js");
  return language ? /^[jt]sx?$/.exec(language)?.[0] : isAstro ? "ts" : "js";
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

function unitOf(text: string, blocks: Block[], expressions: Range[]): Unit {
  let masked = "";
  for (const [index, { start, end }] of blocks.entries()) {
    const gap = blank(text.slice(masked.length, start));
    masked += (index === 0 ? gap : separator(gap, masked)) + text.slice(start, end);
  }
  const language = blocks.find((block) => block.language.startsWith("ts"))?.language ?? "js";
  const options: ParserOptions = { sourceType: "module", errorRecovery: true };
  return { text: masked, parseAs: `component.${language}`, options, blocks, expressions };
}

/** Blank space that stops the last statement of one script from running on into the first of the next. */
function separator(gap: string, before: string): string {
  if (/[\r\n]\s*$/.test(before.slice(-200))) return `{}${gap.slice(2)}`;
  // The line break that ends the statement is borrowed from further on, so later lines keep their numbers.
  return `\n{}${gap.slice(3).replace(/\r\n?|\n/, (end) => " ".repeat(end.length))}`;
}

function vueExpressions(markup: string): Range[] {
  return Array.from(markup.matchAll(VUE_EXPRESSION), ({ indices }) => {
    const [start, end] = indices?.[1] ?? indices?.[2] ?? [0, 0];
    return { start, end };
  });
}

function bracedExpressions(markup: string): Range[] {
  const expressions: Range[] = [];
  const token = /[{}]|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\\n])*'/g;
  for (let start = markup.indexOf("{"); start >= 0;) {
    token.lastIndex = start;
    let depth = 0;
    let match: RegExpExecArray | null;
    do {
      match = token.exec(markup);
      depth += match?.[0] === "{" ? 1 : match?.[0] === "}" ? -1 : 0;
    } while (match && depth > 0);
    const end = match ? token.lastIndex : markup.length;
    expressions.push({ start, end });
    start = markup.indexOf("{", end);
  }
  // Svelte's directives name a function with no braces: `use:dbg`.
  for (const { index, 0: found } of markup.matchAll(/(?<=\s(?:use|transition|in|out|animate):)[\w$]+/g)) {
    expressions.push({ start: index, end: index + found.length });
  }
  return expressions;
}

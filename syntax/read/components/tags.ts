import type { Range } from "../../tree/tree.js";
import { languageOf, type Component, type Framework, type Script } from "./component.js";

// Finds scripts with no compiler: in HTML, and in a component whose compiler is missing or gives up.

export interface Block extends Range {
  tag: string;
  attributes: string;
}

const TOKEN = /<!--|<(\/?)([a-z][\w:.-]*)|\{/gi;
const FRONT_MATTER = /^((?:\s|<!--(?:(?!-->)[^])*-->)*)---[^\S\r\n]*(?=[\r\n])/;

/** Where a tag, or an expression in braces, ends. Quotes and braces inside it may hold anything. */
function endOf(text: string, from: number, hasBraces: boolean, depth: number): number {
  const marks = /["'`{}>]/g;
  marks.lastIndex = from;
  const isTag = depth === 0;
  for (let mark; (mark = marks.exec(text));) {
    const [character] = mark;
    if (character === ">" && depth === 0) return marks.lastIndex;
    if (character === "{" && hasBraces) depth++;
    else if (character === "}" && depth > 0 && --depth === 0 && !isTag) return marks.lastIndex;
    else if (/["'`]/.test(character) && !/\w/.test(text[mark.index - 1] ?? "")) {
      const close = text.indexOf(character, marks.lastIndex);
      if (close >= 0) marks.lastIndex = close + 1;
    }
  }
  return text.length;
}

/** The contents of each `script` and `style` element and comment, from `from` on. In Vue, only those outside the template. */
export function blocksOf(text: string, framework: Framework, from = 0): Block[] {
  const blocks: Block[] = [];
  const hasBraces = framework === "svelte" || framework === "astro";
  let templates = 0;
  const tokens = new RegExp(TOKEN);
  tokens.lastIndex = from;
  for (let token; (token = tokens.exec(text));) {
    const [whole, closing, name = ""] = token;
    const tag = name.toLowerCase();
    const after = tokens.lastIndex;
    if (whole === "<!--") {
      tokens.lastIndex = text.indexOf("-->", after) + 1 || text.length;
      blocks.push({ tag: "", attributes: "", start: after, end: tokens.lastIndex - 1 });
    } else if (tag || hasBraces) {
      tokens.lastIndex = endOf(text, after, hasBraces, tag ? 0 : 1);
    }
    const start = tokens.lastIndex;
    if (!tag || text[start - 2] === "/") continue;
    if (tag === "template" && framework === "vue") templates += closing ? -1 : 1;
    if (closing || templates > 0 || !/^(?:script|style|textarea)$/.test(tag)) continue;
    const close = new RegExp(`</${tag}\\s*>|$`, "gi");
    close.lastIndex = start;
    const end = close.exec(text)?.index ?? text.length;
    blocks.push({ tag, attributes: text.slice(after, start - 1), start, end });
    tokens.lastIndex = end;
  }
  return blocks;
}

/** A script, by the attributes of its tag. One that holds data, such as JSON, gives none. */
export function scriptOf({ start, end }: Range, attributes: string, framework: Framework): Script[] {
  const attribute = (name: string): string | undefined =>
    new RegExp(`\\s${name}\\s*=\\s*["']?([^"'\\s]+)`, "i").exec(attributes)?.[1]?.toLowerCase();
  const type = attribute("type");
  // Astro bundles a script only if its tag is bare.
  const isBundled = framework === "astro" && !attributes.trim();
  const language = languageOf(attribute("lang"), isBundled ? "ts" : "js");
  if (!language || !/module|script/.test(type ?? "module")) return [];
  const isModule = framework === "html" ? type === "module" : isBundled;
  const role = framework === "vue" || framework === "svelte" ? "shared" : isModule ? "module" : "classic";
  return [{ start, end, language, role }];
}

/** Where Astro's opening `---` is, and where its code starts. Comments may come before it. */
export function frontMatterStart(text: string): Range | undefined {
  const found = FRONT_MATTER.exec(text);
  return found ? { start: found[1]?.length ?? 0, end: found[0].length } : undefined;
}

export function scanComponent(text: string, framework: Framework): Component {
  const scripts: Script[] = [];
  const start = framework === "astro" ? frontMatterStart(text)?.end : undefined;
  const close = start === undefined ? -1 : text.slice(start).search(/^[ \t]*---/m);
  if (start !== undefined && close >= 0)
    scripts.push({ start, end: start + close, language: "ts", role: "shared" });
  let from = scripts[0]?.end ?? 0;
  const unparsed: Range[] = [];
  let seesScripts = framework !== "vue";
  for (const block of blocksOf(text, framework, from)) {
    if (block.tag === "script") scripts.push(...scriptOf(block, block.attributes, framework));
    seesScripts ||= block.tag === "script" && /\ssetup\b/.test(block.attributes);
    unparsed.push({ start: from, end: block.start });
    from = block.end;
  }
  unparsed.push({ start: from, end: text.length });
  return { scripts, expressions: [], unparsed: framework === "html" ? [] : unparsed, seesScripts };
}

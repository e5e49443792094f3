import type { MarkupPlace } from "../../tree/markup-expression.js";
import type { Range } from "../../tree/tree.js";

export interface Script extends Range {
  /** The extension of a file in that language. */
  language: string;
  /** `shared` scripts make one program with the markup. Each of the others is a program by itself. */
  role: "shared" | "module" | "classic";
}

export interface Expression extends MarkupPlace {
  /** The code to parse, where it is not the text as it stands, and for each of its offsets the one in the file. */
  code?: string;
  offsets?: number[];
}

/** What a framework's compiler says of a file. */
export interface Component {
  scripts: Script[];
  expressions: Expression[];
  /** Markup that may hold code, but which nothing has parsed. */
  unparsed: Range[];
  /** Whether the markup can read the scripts' variables. A Vue template can only beside `<script setup>`. */
  seesScripts: boolean;
  /** Why its markup cannot reach the runtime, if it cannot. */
  whyNoRuntime?(): string | undefined;
}

export type Framework = "vue" | "svelte" | "astro" | "html";

export function frameworkOf(file: string): Framework | undefined {
  return /\.(vue|svelte|astro|html)$/i.exec(file)?.[1]?.toLowerCase() as Framework | undefined;
}

export function languageOf(lang: unknown, fallback = "js"): string | undefined {
  if (typeof lang !== "string" || !lang) return fallback;
  return /^[jt]sx?$/.exec(lang.toLowerCase().replace("typescript", "ts").replace("javascript", "js"))?.[0];
}

export function blank(text: string): string {
  return text.replace(/[^\r\n]/g, " ");
}

/** The text with some ranges, which are in order, blanked out. */
export function blankOut(text: string, ranges: Range[]): string {
  let result = "";
  for (const { start, end } of ranges)
    result += text.slice(result.length, start) + blank(text.slice(start, end));
  return result + text.slice(result.length);
}

/** A node of a compiler's tree. Compilers are the project's, so their types are not ours to import. */
export interface CompilerNode extends Range {
  type: string;
  [field: string]: unknown;
}

export function compilerChildren(node: CompilerNode): CompilerNode[] {
  return Object.entries(node)
    .flatMap(([key, field]) => (/^(?:metadata|parent|loc|\w*[cC]omments)$/.test(key) ? [] : field))
    .filter((child): child is CompilerNode => typeof (child as CompilerNode | null)?.type === "string");
}

import type { Spec } from "../../syntax/sites/template-grammar.js";

/** As in Rust, width counts characters, and numbers go to the right unless told otherwise. */
export function pad(text: string, { width, fill, align }: Spec, isNumber = false): string {
  const room = text.length >= width * 2 ? 0 : Math.max(0, width - [...text].length);
  const side = align ?? (isNumber ? ">" : "<");
  const left = side === ">" ? room : side === "^" ? Math.floor(room / 2) : 0;
  return fill.repeat(left) + text + fill.repeat(room - left);
}

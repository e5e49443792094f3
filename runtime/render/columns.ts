import { isPlainAscii } from "./escape.js";

type Widths = typeof import("./wide-text.js");

const NOT_ASCII = /[^ -~]/;

/** The width of one line in a terminal. Text with a line break fits no line. */
export function columnsOf(text: string): number {
  if (isPlainAscii(text) || !NOT_ASCII.test(text)) return text.length;
  return text.includes("\n") ? Infinity : (require("./wide-text.js") as Widths).wideColumnsOf(text);
}

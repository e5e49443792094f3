type Widths = typeof import("./wide-text.js");

/** Our own marks, `…` and `×`, are one column wide too. They are escaped since Node loads a file of ASCII faster. */
const NOT_NARROW = /[^ -~\u2026\u00d7]/;
let widths: Widths | undefined;

/** The width of one line in a terminal. Text with a line break fits no line. */
export function columnsOf(text: string): number {
  if (text === "" || !NOT_NARROW.test(text)) return text.length;
  return text.includes("\n")
    ? Infinity
    : (widths ??= require("./wide-text.js") as Widths).wideColumnsOf(text);
}

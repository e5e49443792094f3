import { eastAsianWidth } from "get-east-asian-width";

/** Our own marks, `…` and `×`, are one column wide too. They are escaped since Node loads a file of ASCII faster. */
const NOT_NARROW = /[^ -~\u2026\u00d7]/;
const PICTURE = "\\p{Extended_Pictographic}";
const EMOJI = `\\p{Regional_Indicator}{2}|.\\uFE0F\\u20E3|${PICTURE}(?:\\uFE0F|\\p{Emoji_Modifier}|\\u200D${PICTURE})+`;

// Made at first use: Unicode classes take milliseconds to compile, and those of a literal are compiled as its file loads.
let emoji: RegExp | undefined;
let invisible: RegExp | undefined;

/** The width of one line in a terminal. Text with a line break fits no line. */
export function columnsOf(text: string): number {
  if (text === "" || !NOT_NARROW.test(text)) return text.length;
  return text.includes("\n") ? Infinity : wideColumnsOf(text);
}

function wideColumnsOf(text: string): number {
  emoji ??= new RegExp(EMOJI, "gu");
  invisible ??= new RegExp("[\\p{Mn}\\p{Me}\\p{Cf}]", "gu");
  let columns = 0;
  for (const character of text.replace(emoji, "  ").replace(invisible, ""))
    columns += eastAsianWidth(character.codePointAt(0) ?? 0);
  return columns;
}

import { eastAsianWidth } from "./east-asian.js";

// Not literals: an engine compiles the Unicode classes of a literal as soon as the file loads.
const PICTURE = "\\p{Extended_Pictographic}";
const EMOJI = new RegExp(
  `\\p{Regional_Indicator}{2}|.\\uFE0F\\u20E3|${PICTURE}(?:\\uFE0F|\\p{Emoji_Modifier}|\\u200D${PICTURE})+`,
  "gu",
);
const INVISIBLE = new RegExp("[\\p{Mn}\\p{Me}\\p{Cf}]", "gu");

export function wideColumnsOf(text: string): number {
  let columns = 0;
  for (const character of text.replace(EMOJI, "  ").replace(INVISIBLE, "")) {
    columns += eastAsianWidth(character.codePointAt(0) ?? 0);
  }
  return columns;
}

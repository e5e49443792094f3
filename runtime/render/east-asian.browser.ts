// The main blocks only. The whole table is a twentieth of the browser build, and a console's font keeps no columns anyway.
const WIDE =
  "[\\u1100-\\u115f\\u2e80-\\u303e\\u3041-\\ua4cf\\uac00-\\ud7a3\\uf900-\\ufaff\\ufe30-\\ufe6f\\uff01-\\uff60\\uffe0-\\uffe6\\u{20000}-\\u{3fffd}\\p{Emoji_Presentation}]";

let wide: RegExp | undefined;

export function eastAsianWidth(codePoint: number): number {
  return (wide ??= new RegExp(WIDE, "u")).test(String.fromCodePoint(codePoint)) ? 2 : 1;
}

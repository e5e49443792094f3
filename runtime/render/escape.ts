// Control characters, and those that reorder or break a line.
const UNSAFE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
const UNSAFE_IN_BLOCK = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]|\r(?!\n)/g;
const NEEDS_CARE = /[^ !#-[\]-~]/;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SHORT: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escapeCharacter(character: string): string {
  return SHORT[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Most text is short and needs no care, and for that a loop is quicker than a regular expression. */
export function isPlainAscii(text: string): boolean {
  if (text.length > 24) return !NEEDS_CARE.test(text);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return false;
  }
  return true;
}

export function escapeLine(text: string): string {
  return isPlainAscii(text) ? text : text.replace(UNSAFE, escapeCharacter);
}

/** Keeps line breaks and tabs. */
export function escapeBlock(text: string): string {
  return text.replace(UNSAFE_IN_BLOCK, escapeCharacter);
}

/** A string literal that is valid in both JavaScript and JSON. */
export function quote(text: string): string {
  return isPlainAscii(text) ? `"${text}"` : escapeLine(JSON.stringify(text));
}

// Characters that show as nothing, or as a plain space. A joiner inside an emoji is not one of them.
const INVISIBLE =
  /[\u00a0\u00ad\u061c\u115f\u1160\u180e\u2000-\u200c\u200e\u200f\u202f\u205f-\u2064\u3000\u3164\ufeff\uffa0]|\u034f|(?<![\udc00-\udfff\u2600-\u27bf]|\ufe0f)\u200d/g;

export function inAscii(text: string): string {
  return text.replace(/[^\0-~]/g, escapeCharacter);
}

export function showInvisible(text: string): string {
  return text.replace(INVISIBLE, escapeCharacter);
}

/** A string literal for people: nothing in it is invisible, and it takes the quotes that spare it a wall of `\"`. */
export function literal(text: string): string {
  if (isPlainAscii(text)) return `"${text}"`;
  const quoted = showInvisible(quote(text));
  if (text.indexOf('"') === text.lastIndexOf('"')) return quoted;
  const mark = !text.includes("'") ? "'" : /`|\$\{/.test(text) ? undefined : "`";
  if (!mark) return quoted;
  return mark + quoted.slice(1, -1).replace(/\\./g, (escape) => (escape === '\\"' ? '"' : escape)) + mark;
}

import { LARGEST_JSON } from "./description.js";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[{]\s*[\]}]|[[\]{},:]|[^\s[\]{},:"]+/g;

/** Indents JSON text token by token, which keeps every digit and the order of keys. Other text gives nothing. */
export function indentJsonText(text: string): string | undefined {
  if (text.length > LARGEST_JSON || !/^\s*[[{]/.test(text)) return undefined;
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  let result = "";
  let lineStart = "\n";
  for (const [token] of text.matchAll(TOKEN)) {
    if (token === "{" || token === "[") result += token + (lineStart += "  ");
    else if (token === "}" || token === "]") result += (lineStart = lineStart.slice(0, -2)) + token;
    else if (token === ",") result += token + lineStart;
    else if (token === ":") result += ": ";
    else result += /^[[{]/.test(token) ? token.replace(/\s/g, "") : token;
    // Indented, it would have to be cut. As it came, it is whole.
    if (result.length > LARGEST_JSON) return undefined;
  }
  return result;
}

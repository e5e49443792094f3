import { escapeBlock } from "../render/escape.js";
import { plain } from "../render/paint.js";
import { currentOutput } from "./output.js";
import { cutToSize } from "../render/cut.js";

const COLOR = /(\x1b\[(?:1|22|3[1-69]|90)m)/;

function asJsonLine(json: unknown): string | undefined {
  try {
    const record: unknown = JSON.parse(json as string);
    return typeof record === "object" && record && "values" in record ? JSON.stringify(record) : undefined;
  } catch {
    return undefined;
  }
}

/** Writes a record that a page has sent. A page may send anything, so it keeps only text and our own colours. */
export function writeRelayed(text: unknown, json: unknown): void {
  const { settings, paint, channel, bytes, ascii } = currentOutput();
  if (!settings.enabled) return;
  if (settings.format === "json") {
    const line = asJsonLine(json);
    if (line) channel.write(`${escapeBlock(line)}\n`);
  } else if (typeof text === "string") {
    const hasColor = paint !== plain && COLOR.test(text);
    const parts = text
      .replace(/\n$/, "")
      .slice(0, bytes * 2)
      .split(COLOR);
    const safe = parts.map((part, index) => (index % 2 === 0 ? escapeBlock(part) : hasColor ? part : ""));
    channel.write(`${cutToSize(safe.join(""), bytes - 1, ascii)}${hasColor ? "\x1b[0m" : ""}\n`);
  }
}

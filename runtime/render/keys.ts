import { columnsOf } from "./columns.js";
import { escapeLine, literal } from "./escape.js";

export interface KeyLabel {
  text: string;
  /** The text with its colon and space, and the width of that. */
  lead: string;
  width: number;
}

const MOST_LABELS = 1000;
const LONGEST_KEPT = 100;
const labels = new Map<string | symbol, KeyLabel>();

/** How a property's name is printed. The same few names come up in row after row, so they are remembered. */
export function labelFor(key: string | symbol): KeyLabel {
  let label = labels.get(key);
  if (!label) {
    const text =
      typeof key === "symbol"
        ? `[${escapeLine(String(key))}]`
        : /^#?[A-Za-z_$][\w$]*$/.test(key)
          ? key
          : literal(key);
    label = { text, lead: `${text}: `, width: columnsOf(text) + 2 };
    if (labels.size >= MOST_LABELS) labels.clear();
    if (text.length <= LONGEST_KEPT) labels.set(key, label);
  }
  return label;
}

import type { Description } from "./description.js";

const MOST_MEMBERS = 6;
const LAST: Record<string, number> = { null: 1, undefined: 2 };

function unionOf(items: Description[]): string {
  const members: string[] = [];
  for (const item of items) {
    const type = typeName(item);
    if (type && !members.includes(type) && members.push(type) > MOST_MEMBERS) return "unknown";
  }
  // A cut or empty list adds nothing to what its neighbours show.
  const known = members.filter(
    (type) => type !== "unknown[]" || !members.some((other) => other !== type && other.endsWith("[]")),
  );
  if (known.length === 0 || known.includes("unknown")) return "unknown";
  return known.sort((a, b) => (LAST[a] ?? 0) - (LAST[b] ?? 0)).join(" | ");
}

function hasBareUnion(type: string): boolean {
  let depth = 0;
  for (const character of type) {
    if (character === "<" || character === "(") depth++;
    else if (character === ">" || character === ")") depth--;
    else if (character === " " && depth === 0) return true;
  }
  return false;
}

/** The type as TypeScript would write it, judged from the items that were described. */
export function typeName({ type, items = [] }: Description): string {
  switch (type) {
    case "Array": {
      const element = unionOf(items.filter(({ key }) => key === undefined));
      return hasBareUnion(element) ? `(${element})[]` : `${element}[]`;
    }
    case "Set":
    case "WeakSet":
    case "Promise":
    case "WeakRef":
      return `${type}<${unionOf(items.filter(({ key }) => key === undefined))}>`;
    case "Map":
    case "WeakMap": {
      const entries = items.filter(({ key }) => typeof key === "object");
      return `${type}<${unionOf(entries.map(({ key }) => key as Description))}, ${unionOf(entries)}>`;
    }
    default:
      return type;
  }
}

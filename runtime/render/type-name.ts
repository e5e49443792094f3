import type { Description } from "./description.js";

const MOST_MEMBERS = 6;
const LAST: Record<string, number> = { null: 1, undefined: 2 };
const GENERIC = new Set(["Array", "Set", "WeakSet", "Promise", "WeakRef", "Map", "WeakMap"]);

/** The members of a union. Lists are merged, as a person would: `(number | null)[]`, not `number[] | null[]`. */
function unionOf(values: Description[]): string[] {
  const types: string[] = [];
  for (const { type } of values) {
    if (!type || types.includes(type)) continue;
    if (type === "unknown" || types.push(type) > MOST_MEMBERS) return ["unknown"];
  }
  const members = types.map((type) =>
    GENERIC.has(type)
      ? typeOfAll(
          type,
          values.filter((value) => value.type === type),
        )
      : type,
  );
  return members.length === 0 ? ["unknown"] : members.sort((a, b) => (LAST[a] ?? 0) - (LAST[b] ?? 0));
}

function typeOfAll(type: string, values: Description[]): string {
  const isMap = type.endsWith("Map");
  const members: Description[] = [];
  for (const { items = [] } of values) {
    for (const item of items)
      if (isMap ? typeof item.key === "object" : item.key === undefined) members.push(item);
  }
  const union = unionOf(members);
  const text = union.join(" | ");
  if (isMap) return `${type}<${unionOf(members.map(({ key }) => key as Description)).join(" | ")}, ${text}>`;
  if (type !== "Array") return `${type}<${text}>`;
  return union.length > 1 || text.startsWith("typeof ") ? `(${text})[]` : `${text}[]`;
}

/** The type as TypeScript would write it, judged from the items that were described. */
export function typeName(description: Description): string {
  const { type, whole = description } = description;
  return GENERIC.has(type) ? typeOfAll(type, [whole]) : type;
}

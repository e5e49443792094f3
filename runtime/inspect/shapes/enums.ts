import type { Case } from "../../types.js";

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

function wordsOf(name: string): string[] {
  return name
    .split(/[\s_-]+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .filter(Boolean)
    .map((word) => word.toLowerCase());
}

export const CASES: Record<Case, (name: string) => string> = {
  lower: (name) => name.toLowerCase(),
  upper: (name) => name.toUpperCase(),
  kebab: (name) => wordsOf(name).join("-"),
  snake: (name) => wordsOf(name).join("_"),
  constant: (name) => wordsOf(name).join("_").toUpperCase(),
  camel: (name) =>
    wordsOf(name)
      .map((word, index) => (index ? capital(word) : word))
      .join(""),
  pascal: (name) => wordsOf(name).map(capital).join(""),
  title: (name) => wordsOf(name).map(capital).join(" "),
};

/** The member's name. TypeScript also lists a numeric enum backwards, under keys that are numbers. */
export function memberName(members: object, value: unknown): string | undefined {
  if (Array.isArray(members)) return typeof value === "number" ? members[value] : undefined;
  return Object.entries(members).find(
    ([name, member]) => member === value && String(Number(name)) !== name,
  )?.[0];
}

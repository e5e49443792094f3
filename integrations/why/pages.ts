import { landmarks } from "../../runtime/links/landmarks.js";
import { Link, recordOf, UNKNOWN } from "../../runtime/links/link.js";
import type { Start } from "./start.js";

// Text that is not on the page is followed from the children of the last render that are most like it.

/** The least share of pairs of letters that two texts must have in common. */
const LEAST_LIKENESS = 0.3;

const isText = ({ identity }: Link): boolean => typeof identity === "string" || typeof identity === "number";

/** The children of an element, from its props or from the further arguments of `createElement`. */
function childrenOf({ site, inputs }: Link): Link[] {
  const children = recordOf(inputs[2])?.fields?.get("children");
  const given = site.key?.includes("jsx") ? [children] : inputs.slice(3);
  return given
    .flatMap((child) => (child && isText(child) ? child : [...(recordOf(child)?.fields?.values() ?? [])]))
    .filter(isText);
}

const pairsOf = (text: string): Set<string> =>
  new Set(Array.from(text.toLowerCase(), (_, at) => text.toLowerCase().slice(at, at + 2)));

function likenessOf(text: string, wanted: Set<string>): number {
  const pairs = pairsOf(text);
  return (2 * [...pairs].filter((pair) => wanted.has(pair)).length) / (pairs.size + wanted.size);
}

export function startOfText(wanted: string): Start | undefined {
  const pairs = pairsOf(wanted);
  // Each element counts as it was last rendered.
  const last = new Map(landmarks.elements.map((element) => [element.site, element]));
  const rated = [...last.values()].map((element) => {
    const children = childrenOf(element);
    const text = children.map(({ identity }) => identity).join("");
    return { element, children, text, likeness: likenessOf(text, pairs) };
  });
  const [best] = rated.sort((a, b) => b.likeness - a.likeness);
  if (!best || best.likeness < LEAST_LIKENESS) return undefined;
  const { site, control } = best.element;
  const link = new Link(
    { ...site, kind: "operation", names: best.children.map((child) => child.site.text) },
    best.text || UNKNOWN,
    best.children,
  );
  return { link: Object.assign(link, { control }) };
}

/** The text that a query of Testing Library has asked for: its first argument, or the `name` of a role. */
export function textAskedBy({ inputs: [, first, options], site }: Link): string | undefined {
  const asked = site.key?.endsWith("Role") ? recordOf(options)?.fields?.get("name") : first;
  const kept = asked?.kept as { text?: string } | string | undefined;
  return typeof kept === "string" ? kept : kept?.text;
}

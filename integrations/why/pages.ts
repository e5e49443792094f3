import { classNameOf, isObject } from "../../runtime/inspect/core/reflect.js";
import { landmarks } from "../../runtime/links/landmarks.js";
import { Link, recordOf, UNKNOWN } from "../../runtime/links/link.js";
import { fieldsOf, isOutsideTests, withList, type Start } from "./start.js";

// No link leads from a page to the project. So a chain starts from the rendered element that is most like what a test has looked at.

/** The least share of pairs of letters that two texts must have in common. */
const LEAST_LIKENESS = 0.3;

/** The props that the matchers of jest-dom look at. */
const PROPS: Partial<Record<string, string>> = {
  ...{ toBeDisabled: "disabled", toBeEnabled: "disabled", toBeChecked: "checked", toBeRequired: "required" },
  ...{ toHaveClass: "className", toHaveStyle: "style", toHaveValue: "value", toHaveDisplayValue: "value" },
};

interface Rendered {
  element: Link;
  children: Link[];
  text: string;
}

const isText = ({ identity }: Link): boolean => typeof identity === "string" || typeof identity === "number";

/** The children of an element, from its props or from the further arguments of `createElement`. */
function childrenOf({ site, inputs }: Link): Link[] {
  const children = recordOf(inputs[2])?.fields?.get("children");
  const given = site.key?.includes("jsx") ? [children] : inputs.slice(3);
  return given.flatMap((child) => (child && isText(child) ? child : fieldsOf(child))).filter(isText);
}

const pairsOf = (text: string): Set<string> =>
  new Set(Array.from(text.toLowerCase(), (_, at) => text.toLowerCase().slice(at, at + 2)));

function likenessOf(text: string, wanted: Set<string>): number {
  const pairs = pairsOf(text);
  return (2 * [...pairs].filter((pair) => wanted.has(pair)).length) / (pairs.size + wanted.size);
}

/** The elements that the project has made, the latest first, each with its own text. */
const rendered = (): Rendered[] =>
  landmarks.elements.toReversed().map((element) => {
    const children = childrenOf(element);
    return { element, children, text: children.map(({ identity }) => identity).join("") };
  });

function startAt({ element: { site, control }, children, text }: Rendered): Start {
  const names = children.map((child) => child.site.text);
  const link = new Link({ ...site, kind: "operation", names }, text || UNKNOWN, children);
  return { link: Object.assign(link, { control }) };
}

/** For text that is missing. `shown` is the text that the test has got in its place, if it has got any. */
export function startOfText(wanted: string, shown?: string): Start | undefined {
  const [pairs, all] = [pairsOf(wanted), rendered()];
  // A later render of the same component has replaced what the one before it made.
  const candidates =
    shown === undefined
      ? all.filter(({ element }, at) => all.findIndex((own) => own.element.site === element.site) === at)
      : all.filter(({ text }) => text.trim() && shown.includes(text.trim()));
  const rated = candidates.map((own) => ({
    own,
    likeness: own.text === shown ? 2 : likenessOf(own.text, pairs),
  }));
  const [best] = rated.sort((a, b) => b.likeness - a.likeness);
  if (best && (shown !== undefined || best.likeness >= LEAST_LIKENESS)) return startAt(best.own);
  const last = all.find(({ element }) => isOutsideTests(element.site));
  return last && { ...startAt(last), heading: "What was rendered last:" };
}

/** For an assertion about an element of the page. It starts from the prop that its matcher looks at, or else from the text. */
export function startOfNode(node: unknown, matcher: string, [first]: unknown[]): Start | undefined {
  if (!isObject(node) || !/^HTML\w*Element$/.test(classNameOf(node))) return undefined;
  const { localName, textContent } = node as { localName: string; textContent: string };
  const name = matcher.split(".").at(-1) as string;
  if (name === "toHaveTextContent") return startOfText(typeof first === "string" ? first : "", textContent);
  const same = rendered().filter(
    ({ element, text }) => element.inputs[1]?.identity === localName && text === textContent,
  );
  // Elements with no text of their own, such as two inputs, cannot be told apart.
  const [found] =
    textContent || same.every(({ element }) => element.site === same[0]?.element.site) ? same : [];
  if (!found) return undefined;
  const prop = recordOf(found.element.inputs[2])?.fields?.get(
    name === "toHaveAttribute" ? first : PROPS[name],
  );
  if (prop) return { link: prop };
  return { link: withList(found.element), heading: "What led to that element:" };
}

/** The text that a query of Testing Library has asked for: its first argument, or the `name` of a role. */
export function textAskedBy({ inputs: [, first, options], site }: Link): string | undefined {
  const asked = site.key?.endsWith("Role") ? recordOf(options)?.fields?.get("name") : first;
  const kept = asked?.kept as { text?: string } | string | undefined;
  return typeof kept === "string" ? kept : kept?.text;
}

import { group, leaf, type Description } from "../../render/description.js";
import { escapeLine, showInvisible } from "../../render/escape.js";
import { clip } from "../core/scalars.js";
import { nest, type FieldPolicy, type Walk } from "../core/walk.js";

// What the DOM and React's elements have in common.

/** Below the top level, text and attributes are cut to this, so that one inline script or image does not fill the page. */
const LONGEST_NESTED = 200;

export function clipNested(text: string, walk: Walk, depth = 1): string {
  const isNested = walk.lines !== Infinity && walk.progress.depth > depth;
  return clip(
    text,
    isNested ? { ...walk, characters: Math.min(walk.characters, LONGEST_NESTED) } : walk,
  ).join("");
}

export function markupText(text: string, walk: Walk): Description {
  return leaf(showInvisible(escapeLine(clipNested(text, walk))), "plain", "string");
}

/** `<name attributes>children</name>`. `empty` is how the tag ends when there are no children. */
export function element(
  tag: { name: string; attributes: string; empty: string; type: string },
  size: number,
  walk: Walk,
  children: () => Description[],
): Description {
  const start = escapeLine(`<${tag.name}${tag.attributes}`);
  if (size === 0) return leaf(start + escapeLine(tag.empty), "special", tag.type);
  const head = group("markup", "", tag.type);
  head.punctuation = {
    open: `${start}>`,
    between: "",
    close: escapeLine(`</${tag.name}>`),
    title: `${start}>`,
  };
  return nest(head, size, walk, children);
}

const HOLDS_NODE = /^(?:target|submitter)$|(?:Target|Container|Node|Element)$/;

/** An event's target may be the whole page. Its own tag, and its children's, tell which node it is. */
export function withBriefNodes(policy: FieldPolicy): FieldPolicy {
  return {
    ...policy,
    describe(value, key, walk) {
      if (!HOLDS_NODE.test(String(key)) || walk.getters !== undefined)
        return policy.describe(value, key, walk);
      const depth = Math.min(walk.depth, walk.progress.depth + 1);
      return policy.describe(value, key, { ...walk, depth, items: Math.min(walk.items, 3) });
    },
  };
}

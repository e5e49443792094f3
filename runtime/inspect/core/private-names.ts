import { keyed, leaf } from "../../render/description.js";
import { ownData, sourceOf, type Prototypes } from "./reflect.js";
import type { FieldPolicy, Walk } from "./walk.js";

// Only a debugger can read a private field, but the source of a class has their names.

/** A comment, a string, a regular expression, a word or a mark. */
const TOKEN =
  /\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"?|'[^'\n]*'?|`[^`]*`?|(?<=(?:[=(,:?&|!>[]|return) ?)\/(?:\[[^\]\n]{0,999}\]|[^/[\n]){0,999}\/|#?[\w$\x80-\uffff]+|\S/g;

const known = new WeakMap<Prototypes, string[]>();

function namesIn(source: string): string[] {
  const tokens =
    source.startsWith("class") && source.includes("#") ? (source.replace(/\\./g, "").match(TOKEN) ?? []) : [];
  const code = tokens.filter((token) => token[0] !== "/" || token.length === 1);
  let depth = 0;
  return code.filter((token, at) => {
    depth += Number("{([".includes(token)) - Number("})]".includes(token));
    const isField =
      !/^(?:static|\.)$|\$\{`$/.test(code[at - 1] ?? "") && !/^(?:\(|in)$/.test(code[at + 1] ?? "");
    return depth === 1 && isField && token.length > 1 && token[0] === "#";
  });
}

function privateNamesOf(prototypes: Prototypes): string[] {
  let names = known.get(prototypes);
  if (!names) {
    const classes = [...prototypes.chain].reverse().map((link) => ownData(link, "constructor"));
    known.set(prototypes, (names = classes.flatMap((type) => namesIn(sourceOf(type)))));
  }
  return names;
}

/** The policy, with each private field of an instance as its name alone. */
export function namingPrivates(
  prototypes: Prototypes,
  policy: FieldPolicy,
  { json, getters, isSnapshot }: Walk,
): FieldPolicy {
  if (json || getters || isSnapshot) return policy;
  const names = privateNamesOf(prototypes);
  if (names.length === 0) return policy;
  return {
    ...policy,
    keys: (own) => policy.keys([...new Set([...own, ...names])]),
    describe: (holder, key, walk) =>
      names.includes(key as string) && !Object.hasOwn(holder, key)
        ? keyed(key, leaf(walk.ellipsis, "note", "unknown"))
        : policy.describe(holder, key, walk),
  };
}

import { withoutMocks } from "../../protocol/builtins.js";
import { isTestFile } from "../../protocol/changes.js";
import { isObject } from "../../runtime/inspect/core/reflect.js";
import { copyOf, recordOf, UNKNOWN, type Link, type Operand } from "../../runtime/links/link.js";
import { memberOf, peek } from "../../runtime/links/members.js";

/** The link that a chain starts from. With a `heading`, it is a call or a condition, and not a wrong value. */
export interface Start {
  link: Link;
  heading?: string;
}

/** A site with no line, for the steps from an assertion's value to the leaf that differs. */
export const NOWHERE = { kind: "member" as const, inputs: [] };

export const isOutsideTests = ({ file }: { file?: string }): boolean =>
  file !== undefined && !isTestFile(file);

export const fieldsOf = (link: Link | undefined): Link[] => [...(recordOf(link)?.fields?.values() ?? [])];

export const report = (): typeof import("../../report/index.js") =>
  withoutMocks(() => require("../../report/index.js") as typeof import("../../report/index.js"));

/** The leaf at some keys, or as near to it as they can be followed. `shown` is the subject's value, or a copy of it. */
export function leafAt(subject: Operand, shown: unknown, keys: string[], isExtra = false): Link {
  let [leaf, part] = [subject, shown];
  for (const key of keys) {
    if (!isObject(part) || peek(part, key) === UNKNOWN || !Object.hasOwn(part, key)) break;
    part = peek(part, key);
    leaf = memberOf(NOWHERE, leaf, key, isObject(part) ? UNKNOWN : part);
  }
  const { link } = leaf;
  // A member that should not be there also depends on what holds it.
  if (leaf !== subject && isExtra) link.inputs[1] = link.inputs[0];
  return copyOf(NOWHERE, link.keep(leaf.value), leaf.value);
}

const DEEPEST_ITEM = 5;

/** The list whose loop has given a value, or one that the value was taken from. */
function listBehind(link: Link | undefined, depth = 0): Link | undefined {
  if (!link || depth > DEEPEST_ITEM) return undefined;
  const { site, name, source, inputs } = link;
  if (name && (site.kind === "loop" || site.key === "forEach" || site.key === "map"))
    return source?.inputs[0];
  const parts = site.kind === "read" ? [source] : inputs;
  return parts.reduce<Link | undefined>((found, part) => found ?? listBehind(part, depth + 1), undefined);
}

/** That a call was made at all, in a loop, also depends on the list. */
export function withList(call: Link): Link {
  const list = listBehind(call);
  if (list) call.inputs = [...call.inputs, list];
  return call;
}

import { withoutMocks } from "../../protocol/builtins.js";
import { isTestFile } from "../../protocol/changes.js";
import { isObject } from "../../runtime/inspect/core/reflect.js";
import { copyOf, UNKNOWN, type Link, type Operand } from "../../runtime/links/link.js";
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

import { isObject } from "../inspect/core/reflect.js";
import type { LargeObjects } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import type { Output } from "../output/output.js";
import { withFirst, type KeySet } from "../render/abbreviate.js";
import { Description, itemsOf, summaryOf } from "../render/description.js";

/** A value as a trace keeps it: a primitive as it is, and an object as a short description that does not hold it. */
export type Preview = Description | string | number | bigint | boolean | symbol | null | undefined;

/** More than a line can show. */
const MOST_ITEMS = 24;
const MOST_CHARACTERS = 1000;

/** `reads` are the names of the fields that matter most. */
export function previewOf(
  given: unknown,
  output: Output,
  reads?: KeySet,
  items = MOST_ITEMS,
  large?: LargeObjects,
): Preview {
  const value = standIns.get(given as object) ?? given;
  return isObject(value) ? describeBriefly(value, output, reads, items, large) : (value as Preview);
}

export function descriptionOf(preview: Preview, output: Output): Description {
  return preview instanceof Description
    ? preview
    : startWalk({ ...output, characters: Infinity }, Infinity).describe(preview);
}

/** Reads level by level, so that one large field does not crowd out the others. */
function describeBriefly(
  value: object,
  output: Output,
  reads: KeySet | undefined,
  most: number,
  large: LargeObjects | undefined,
): Description {
  const walk = startWalk(output, Infinity);
  walk.items = most;
  walk.characters = MOST_CHARACTERS;
  walk.lines = 1;
  walk.isSnapshot = walk.progress.hasDeferred = true;
  if (walk.methods !== "never") walk.methods = "onCopy";
  walk.layout = "compact";
  walk.dump = false;
  walk.firstKeys = reads;
  walk.largeObjects = large;
  const root = walk.describe(value);
  const queue = [root];
  let left = most * 2;
  for (const description of queue) {
    if (description.fill && left <= 0) {
      const { text, style } = summaryOf(description, walk.ellipsis);
      Object.assign(description, { text, style, items: undefined, fill: undefined });
      continue;
    }
    const items = itemsOf(description);
    left -= items.length;
    const groups = items.filter((item) => item.items);
    queue.push(...(reads && groups.length > 1 ? withFirst(groups, ({ key }) => reads.has(key)) : groups));
  }
  return root;
}

const MOST_REMEMBERED_KEYS = 200;
const readsByOutline = new WeakMap<object, KeySet>();
const loosely = (key: unknown): string => String(key).toLowerCase().replaceAll("_", "");

/** The fields that a function reads. `customerId` counts where it reads `customerID`, since that may be the bug. */
export function readsOf(outline: { reads?: string[] }): KeySet {
  let reads = readsByOutline.get(outline);
  if (!reads) {
    const names = new Set(outline.reads?.map(loosely));
    const answers = new Map<unknown, boolean>();
    const has = (key: unknown): boolean => {
      let answer = answers.get(key);
      if (answer === undefined) {
        answer = typeof key === "string" && names.has(loosely(key));
        if (answers.size < MOST_REMEMBERED_KEYS) answers.set(key, answer);
      }
      return answer;
    };
    readsByOutline.set(outline, (reads = { has: names.size > 0 ? has : () => false }));
  }
  return reads;
}

/** For each object that a probe has put in the place of a lazy value, that value. A trace shows the value. */
export const standIns = new WeakMap<object, object>();

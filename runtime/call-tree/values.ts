import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { classNameOf, isObject } from "../inspect/core/reflect.js";
import { currentOutput, type Output } from "../output/output.js";
import { safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { Description, leaf } from "../render/description.js";
import { descriptionOf, previewOf, readsOf, type Preview } from "../trace/preview.js";

/** A row has room for few members. */
const MOST_ITEMS = 4;
const LONGEST_STRING = 1000;

const OUTLINES = new Map(
  Object.entries({ string: '"…"', function: "[Function]", object: "{…}", Array: "[…]" }),
);
const outlines = new Map<string, Description>();

let known: [given: Output, own: Output] | undefined;

/** Every function of a project is in a tree, so none of the program's `toString` or inspect hooks may run for it. */
function quietOutput(): Output {
  const output = known?.[0].settings === settings() ? known[0] : currentOutput();
  if (known?.[0] !== output) known = [output, { ...output, methods: "never" }];
  return known[1];
}

export const wantsData = (): boolean => quietOutput().wantsData;

/** `Order {…}`, which costs next to nothing. */
function outlineOf(value: unknown): Preview {
  const isOrdinary = typeof value === "object" && !host.isProxy(value);
  const type = !isOrdinary ? typeof value : Array.isArray(value) ? "Array" : classNameOf(value as object);
  return (
    outlines.get(type) ??
    outlines.set(type, leaf(OUTLINES.get(type) ?? `${type} {…}`, "note", type)).get(type)
  );
}

/** A value as a row keeps it. Unless it `isDescribed`, an object is only `{…}`. */
export function keep(value: unknown, site: FunctionSite, isDescribed: boolean): Preview {
  const isLong = typeof value === "string" && value.length > LONGEST_STRING;
  if (!isObject(value) && !isLong) return value as Preview;
  let preview: Preview;
  const output = quietOutput();
  if (output.wantsData) safely(() => (preview = previewOf(value, output, readsOf(site))));
  else if (isDescribed)
    safely(
      () =>
        (preview = isLong
          ? // A slice would hold on to all of the string.
            descriptionOf(`${[...value.slice(0, output.width)].join("")}…`, output)
          : previewOf(value, output, readsOf(site), MOST_ITEMS)),
    );
  return preview ?? outlineOf(value);
}

/** Whether it would take much of a row, or has not been described at all. */
export const isLarge = (preview: Preview): boolean =>
  preview instanceof Description &&
  (preview.size > 2 || (preview.items?.some(({ items }) => items) ?? preview.style === "note"));

export function holdsNaN(preview: Preview): boolean {
  if (!(preview instanceof Description)) return Number.isNaN(preview);
  return preview.items?.some(holdsNaN) ?? (preview.type === "number" && preview.text === "NaN");
}

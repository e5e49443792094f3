import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { currentOutput, type Output } from "../output/output.js";
import { safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { Description, leaf } from "../render/description.js";
import { descriptionOf, previewOf, readsOf, type Preview } from "../trace/preview.js";

/** A row has room for few members. */
const MOST_ITEMS = 6;
const LONGEST_STRING = 1000;

const [LIST, OBJECT, FUNCTION, PROMISE, STRING] = [
  ["[…]", "Array"],
  ["{…}", "Object"],
  ["[Function]", "function"],
  ["Promise {…}", "Promise"],
  ['"…"', "string"],
].map(([text = "", type = ""]) => leaf(text, "note", type));

let known: [given: Output, own: Output] | undefined;

/** Every function of a project is in a tree, so none of the program's `toString` or inspect hooks may run for it. */
function quietOutput(): Output {
  const output = known?.[0].settings === settings() ? known[0] : currentOutput();
  if (known?.[0] !== output) known = [output, { ...output, methods: "never" }];
  return known[1];
}

export const wantsData = (): boolean => quietOutput().wantsData;

function outlineOf(value: unknown): Preview {
  if (typeof value !== "object") return typeof value === "string" ? STRING : FUNCTION;
  if (host.isProxy(value)) return OBJECT;
  return Array.isArray(value) ? LIST : host.kindOf(value as object) === "Promise" ? PROMISE : OBJECT;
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

export const isLarge = (preview: Preview): boolean =>
  preview instanceof Description && preview.size > MOST_ITEMS;

export function holdsNaN(preview: Preview): boolean {
  if (!(preview instanceof Description)) return Number.isNaN(preview);
  return preview.items?.some(holdsNaN) ?? (preview.type === "number" && preview.text === "NaN");
}

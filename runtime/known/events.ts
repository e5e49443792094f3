import type { Description } from "../description/description.js";
import { describeFields } from "../values/properties.js";
import { classNameOf, isObject, lineageOf, ownData } from "../values/reflect.js";
import type { FieldPlan, Walk } from "../values/walk.js";
import { classOf, type KnownType } from "./known-type.js";
import { withBriefNodes } from "./markup.js";
import { gettersOf, isPlatform, read, readFields, withOwnFields } from "./platform.js";

/** The fields that matter, for the kinds of event that have dozens. Any other kind shows all of its own. */
const MAIN_FIELDS: Record<string, string> = {
  Event: "",
  UIEvent: "",
  KeyboardEvent: "key code",
  MouseEvent: "button clientX clientY",
  PointerEvent: "pointerType",
  WheelEvent: "deltaX deltaY",
  InputEvent: "inputType data",
  FocusEvent: "",
  TouchEvent: "changedTouches",
  MessageEvent: "data origin",
};
/** Shown only when they are set. */
const FLAGS = "altKey ctrlKey metaKey shiftKey repeat isComposing defaultPrevented relatedTarget".split(" ");
const REACT_FIELDS =
  "key code button clientX clientY deltaX deltaY data animationName propertyName changedTouches clipboardData dataTransfer".split(
    " ",
  );
const STANDARD = /^(?:_|[A-Z_]+$|(?:isTrusted|view|detail|layer[XY]|page[XY])$)/;

function describeEvent(
  name: string,
  fields: object,
  get: (key: string) => unknown,
  walk: Walk,
  plan: FieldPlan,
): Description {
  const [target, currentTarget] = [get("target"), get("currentTarget")];
  const shown: Record<string, unknown> = { type: get("type"), target };
  if (currentTarget && currentTarget !== target) shown.currentTarget = currentTarget;
  Object.defineProperties(shown, Object.getOwnPropertyDescriptors(fields));
  for (const flag of FLAGS) if (get(flag)) shown[flag] = get(flag);
  return describeFields(name, shown, walk, withBriefNodes(plan));
}

export const event: KnownType = {
  matches: (prototype) => classOf(prototype) === "Event" && isPlatform(prototype),
  followsRules: true,
  describe(value, walk, plan) {
    const keys = [...lineageOf(value).chain]
      .reverse()
      .flatMap(
        (link) => MAIN_FIELDS[classOf(link)]?.split(" ") ?? (isPlatform(link) ? gettersOf([link]) : []),
      );
    const fields = readFields(
      value,
      keys.filter((key) => key && !FLAGS.includes(key)),
    );
    // happy-dom keeps the standard fields on the object itself.
    const isOwnStandard = Object.hasOwn(value, "AT_TARGET");
    const shown = isOwnStandard && keys.some(Boolean) ? fields : withOwnFields(fields, value, STANDARD);
    return describeEvent(classNameOf(value), shown, (key) => read(value, key), walk, plan);
  },
};

export const reactEvent: KnownType = {
  matches: (prototype) => Object.hasOwn(prototype, "isPersistent") && Object.hasOwn(prototype, "persist"),
  describe(value, walk, plan) {
    const get = (key: string): unknown => ownData(value, key);
    if (!isObject(get("nativeEvent"))) return undefined;
    const fields = Object.fromEntries(
      REACT_FIELDS.map((key) => [key, get(key)]).filter(([, field]) => field !== undefined),
    );
    return describeEvent("SyntheticEvent", fields, get, walk, plan);
  },
};

import type { Description } from "../../render/description.js";
import { describeFields } from "../core/properties.js";
import { classNameOf, isObject, prototypesOf, ownData } from "../core/reflect.js";
import type { FieldPolicy, Walk } from "../core/walk.js";
import { classOf, type KnownType } from "./known-type.js";
import { withBriefNodes } from "./markup.js";
import { gettersOf, isPlatform, read, readFields, withOwnFields, wordsIn } from "./platform.js";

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
/** What jsdom and happy-dom keep on the event itself. */
const STANDARD = wordsIn(
  `isTrusted view detail layerX layerY pageX pageY NONE CAPTURING_PHASE AT_TARGET BUBBLING_PHASE`,
);

function describeEvent(
  name: string,
  fields: object,
  get: (key: string) => unknown,
  walk: Walk,
  policy: FieldPolicy,
): Description {
  const [target, currentTarget] = [get("target"), get("currentTarget")];
  const shown: Record<string, unknown> = { type: get("type"), target };
  if (currentTarget && currentTarget !== target) shown.currentTarget = currentTarget;
  Object.defineProperties(shown, Object.getOwnPropertyDescriptors(fields));
  for (const flag of FLAGS) if (get(flag)) shown[flag] = get(flag);
  return describeFields(name, shown, walk, withBriefNodes(policy));
}

const pick = (value: object, key: string): object =>
  ownData(value, key) ? { [key]: ownData(value, key) } : {};

export const event: KnownType = {
  matches: (prototype) => classOf(prototype) === "Event" && isPlatform(prototype),
  followsRules: true,
  describe(value, walk, policy) {
    const keys = [...prototypesOf(value).chain]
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
    const standard = {
      has: (key: string) =>
        STANDARD.has(key) && (key !== "detail" || (isOwnStandard && !ownData(value, key))),
    };
    const added = isOwnStandard && keys.some(Boolean) ? pick(value, "detail") : value;
    const shown = withOwnFields(fields, added, standard);
    return describeEvent(classNameOf(value), shown, (key) => read(value, key), walk, policy);
  },
};

export const reactEvent: KnownType = {
  matches: (prototype) => Object.hasOwn(prototype, "isPersistent") && Object.hasOwn(prototype, "persist"),
  describe(value, walk, policy) {
    const get = (key: string): unknown => ownData(value, key);
    if (!isObject(get("nativeEvent"))) return undefined;
    const fields = Object.fromEntries(
      REACT_FIELDS.map((key) => [key, get(key)]).filter(([, field]) => field !== undefined),
    );
    // This is the last field that React's constructor sets, so any after it is the program's.
    const keys = Object.keys(value);
    const standard = new Set(keys.slice(0, keys.indexOf("isPropagationStopped") + 1 || Infinity));
    return describeEvent("SyntheticEvent", withOwnFields(fields, value, standard), get, walk, policy);
  },
};

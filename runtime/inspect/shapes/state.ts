import { isObject, sourceOf } from "../core/reflect.js";

const MOST_OBJECTS = 100;

/** Gives a function that puts a printer's state back as it is now, unless some of it is out of reach. */
export function snapshot(state: unknown): (() => void) | undefined {
  if (typeof state === "function") return undefined;
  const objects = new Set(isObject(state) ? [state] : []);
  const steps: (() => void)[] = [];
  for (const object of objects) {
    if (objects.size > MOST_OBJECTS || sourceOf(object.constructor).includes("#")) return undefined;
    const properties = Object.getOwnPropertyDescriptors(object);
    for (const { value } of Object.values(properties))
      if (value && typeof value === "object") objects.add(value);
    const entries = object instanceof Map || object instanceof Set ? [...object.entries()] : undefined;
    steps.push(() => {
      for (const key of Object.keys(object))
        if (!Object.hasOwn(properties, key)) Reflect.deleteProperty(object, key);
      Object.defineProperties(object, properties);
      if (entries) (object as Set<unknown>).clear();
      for (const [key, value] of entries ?? []) {
        if (object instanceof Map) object.set(key, value);
        else (object as Set<unknown>).add(key);
      }
    });
  }
  return () => steps.forEach((step) => step());
}

import type { Site, Step } from "../../syntax/sites/site.js";
import { currentOutput, untouching } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { escapeLine } from "../render/escape.js";
import { describeField, masked } from "../inspect/shapes/fields.js";
import { hidesFields, isHidden, shapeOf } from "../inspect/shapes/registry.js";
import { leaf, type Description } from "../render/description.js";
import { isObject, ownData, targetOf } from "../inspect/core/reflect.js";
import type { Walk } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import { safely } from "../output/print.js";
import { mask, masking, maskText } from "../secrets/mask.js";
import { entryFor, message } from "./values.js";

export const remark = (text: string): Entry => ({
  description: leaf(text, "error", ""),
  view: "message",
  isDetail: true,
});

/** A function, a module or the like. As what a method is called on, or with, it is not worth a line. */
function isNamespace(value: unknown): boolean {
  if (
    typeof value === "function" ||
    value === globalThis ||
    (isObject(value) && value === globalThis.process)
  )
    return true;
  if (!isObject(value) || targetOf(value) !== value || Array.isArray(value) || ArrayBuffer.isView(value))
    return false;
  const keys = Object.keys(value).slice(0, 200);
  const { length } = keys.filter((key) => typeof ownData(value, key) === "function");
  return (
    ownData(value, Symbol.toStringTag) === "Module" ||
    (length > 0 && length >= keys.length * (length < 8 ? 1 : 0.6))
  );
}

/** Notes the steps of one evaluation of an expression. Instrumented code calls its methods. */
export class StepRecorder {
  /** The value of the latest step, for an optional chain to go on from. */
  last: unknown;
  readonly entries: Entry[] = [];
  readonly #steps: Step[];
  readonly #operands = new Set<Entry>();
  readonly #values: unknown[] = [];
  /** Steps that were made from a hidden field. */
  readonly #secret = new Set<number | undefined>();

  readonly #skipped = new Map<number | undefined, string>();

  constructor(
    site: Site,
    private readonly isOn: boolean,
  ) {
    this.#steps = site.steps ?? [];
  }

  step<T>(index: number, value: T): T {
    if (this.isOn) safely(() => this.#note(index, value));
    this.last = value;
    return value;
  }

  /** Whether an optional chain stops at this value. */
  stops(value: unknown): boolean {
    this.last = value;
    return value === null || value === undefined;
  }

  #note(index: number, value: unknown): void {
    const step = this.#steps[index] ?? {};
    this.#values[index] = value;
    const output = untouching(currentOutput());
    const walk = startWalk(output, output.bytes / this.#steps.length);
    const hidden = this.#hiddenForm(step, walk);
    // A boolean result is shown even for a hidden field: it gives nothing away, and is what the user came to see.
    const isSecret = hidden !== undefined || (this.#secret.has(index) && typeof value !== "boolean");
    if (isSecret) this.#secret.add(index).add(step.parent);
    if (step.text === undefined) return;
    if (step.isAside && typeof value === "string")
      return void this.entries.unshift({ ...message(value, walk), isDetail: true });
    // A link that follows one which is left out starts with its text.
    const text = (/^[.[?]/.test(step.text) ? (this.#skipped.get(step.object) ?? "") : "") + step.text;
    const isReceiver = this.#steps[step.parent ?? -1]?.key !== undefined;
    if (isReceiver && !isSecret && isNamespace(value)) return void this.#skipped.set(index, text);
    const isRepeated =
      !isObject(value) &&
      this.#steps.some(
        (other, at) =>
          at !== index && other.text === text && at in this.#values && this.#values[at] === value,
      );
    if (isRepeated && step.parent !== undefined) return;
    const description = isSecret ? (hidden ?? masked()) : walk.fit(walk.describe(value));
    const entry = { ...entryFor(escapeLine(text) || undefined, description, output), isDetail: true };
    if (step.parent !== undefined) this.#operands.add(entry);
    this.entries.push(entry);
  }

  /** The user has named the whole expression, so only its operands are masked. `ending` says how it ended, if that was early. */
  maskedEntries(ending?: string): Entry[] {
    return masking(() => [
      ...this.entries.map((entry) =>
        this.#operands.has(entry) ? { ...entry, description: mask(entry.description, entry.label) } : entry,
      ),
      ...(ending ? [remark(maskText(ending))] : []),
    ]);
  }

  /** What stands for the value if the step reads a hidden field, or may do so: `user[key]`. */
  #hiddenForm({ object, key }: Step, walk: Walk): Description | undefined {
    const holder = object === undefined ? undefined : this.#values[object];
    const owner = isObject(holder) ? targetOf(holder) : undefined;
    const shape = owner && shapeOf(owner);
    if (!shape) return undefined;
    if (shape.hide || (key === undefined && hidesFields(shape))) return masked();
    const rule = key === undefined ? undefined : shape.fields.get(key);
    return key !== undefined && rule && isHidden(rule)
      ? (describeField(owner, key, rule, walk) ?? masked())
      : undefined;
  }
}

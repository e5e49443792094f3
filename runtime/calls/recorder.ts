import type { Site, Step } from "../../syntax/sites/site.js";
import { currentOutput } from "../output/output.js";
import type { Entry } from "../output/record.js";
import { escapeLine } from "../render/escape.js";
import { describeField, masked } from "../shapes/fields.js";
import { hidesFields, isHidden, shapeOf } from "../shapes/registry.js";
import type { Description } from "../description/description.js";
import { isObject, targetOf } from "../values/reflect.js";
import type { Walk } from "../values/walk.js";
import { startWalk } from "../walker/start.js";
import { guarded } from "./form.js";
import { entryFor } from "./values.js";

/** Notes the steps of one evaluation of an expression. Instrumented code calls its methods. */
export class Recorder {
  /** The value of the latest step, for an optional chain to go on from. */
  last: unknown;
  readonly entries: Entry[] = [];
  readonly #steps: Step[];
  readonly #values: unknown[] = [];
  /** Steps that were made from a hidden field. */
  readonly #secret = new Set<number | undefined>();

  constructor(
    site: Site,
    private readonly isOn: boolean,
  ) {
    this.#steps = site.steps ?? [];
  }

  step<T>(index: number, value: T): T {
    if (this.isOn) guarded(() => this.#note(index, value));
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
    const output = currentOutput();
    const walk = startWalk(output, output.bytes / this.#steps.length);
    const hidden = this.#hiddenForm(step, walk);
    // That a password is wrong gives nothing away, and is what the user came to see.
    const isSecret = hidden !== undefined || (this.#secret.has(index) && typeof value !== "boolean");
    if (isSecret) this.#secret.add(index).add(step.parent);
    if (step.text === undefined) return;
    const description = isSecret ? (hidden ?? masked()) : walk.fit(walk.describe(value));
    this.entries.push({
      ...entryFor(escapeLine(step.text) || undefined, description, output),
      isDetail: true,
    });
  }

  /** What stands for the value if the step reads a hidden field, or may do so: `user[key]`. */
  #hiddenForm({ object, key }: Step, walk: Walk): Description | undefined {
    const holder = object === undefined ? undefined : this.#values[object];
    const owner = isObject(holder) ? targetOf(holder) : undefined;
    const plan = owner && shapeOf(owner);
    if (!plan) return undefined;
    if (plan.hide || (key === undefined && hidesFields(plan))) return masked();
    const rule = key === undefined ? undefined : plan.fields.get(key);
    return key !== undefined && rule && isHidden(rule)
      ? (describeField(owner, key, rule, walk) ?? masked())
      : undefined;
  }
}

import type { Step } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import { host } from "../host/index.js";
import { isObject, targetOf } from "../inspect/core/reflect.js";
import { masked } from "../inspect/shapes/fields.js";
import { hasShapes, hiddenNames, hidesFields, shapeOf } from "../inspect/shapes/registry.js";
import { safely } from "../output/print.js";
import { noteOf, type Note } from "../kept/notes.js";
import type { Preview } from "../kept/preview.js";
import type { Variables } from "./variables.js";

/** A step that has been evaluated. */
export class Operand {
  /** A call's result is described at once, since the next link of its chain may change it. */
  preview: Preview = ABSENT;
  isShown = false;
  /** Whether it is the result of a traced call, whose own rows show that. */
  isNested = false;

  constructor(
    readonly id: number,
    readonly step: Step,
    readonly value: unknown,
  ) {}
}

const isInvalid = (value: unknown): boolean =>
  value !== value ||
  (typeof value === "object" &&
    value !== null &&
    host.kindOf(value) === "Date" &&
    Number.isNaN(timeOf(value)));

function timeOf(date: object): number {
  try {
    return Date.prototype.getTime.call(date);
  } catch {
    // It only inherits from `Date`.
    return 0;
  }
}

const isSpelled = (value: unknown): boolean => /^(?:string|number|bigint|boolean)$/.test(typeof value);
const looksEqual = ([a, b]: unknown[]): boolean =>
  typeof a !== typeof b && isSpelled(a) && isSpelled(b) && String(a) === String(b);

const isMissing = (value: unknown): boolean => value === undefined || value === null || value !== value;

/** The operands of the running statement, each a step of its evaluation, and which of them explain what it did. */
export class Operands {
  /** The first step that made `NaN` or an invalid date, added a number and a string, or told `2` from `"2"`. */
  odd: Operand | undefined;
  /** What a traced call has just returned. */
  nestedResult: unknown = ABSENT;
  #all: Operand[] = [];

  constructor(
    private readonly steps: Step[],
    private readonly variables: Variables,
    private readonly describesResults: boolean,
  ) {}

  clear(): void {
    if (this.#all.length > 0) this.#all = [];
    this.odd = undefined;
    this.nestedResult = ABSENT;
  }

  record(id: number, step: Step, value: unknown): Operand {
    const operand = new Operand(id, step, value);
    const { kind, role } = step;
    if (kind === "call") {
      operand.isNested = Object.is(value, this.nestedResult);
      if (this.describesResults && role === undefined && this.steps[step.parent ?? -1]?.kind !== "await")
        operand.preview = this.variables.preview(value);
    }
    if (kind !== "variable" && kind !== "read") this.odd ??= this.#isOdd(operand) ? operand : undefined;
    this.#all.push(operand);
    return operand;
  }

  #isOdd(operand: Operand): boolean {
    const { step, value } = operand;
    if (step.equals) return looksEqual([...this.#of(operand).map((part) => part.value), ...step.equals]);
    if (step.kind === "+" && typeof value === "string")
      return this.#of(operand).some((part) => typeof part.value !== "string");
    return (
      (step.kind === "new" ? isInvalid(value) : value !== value) &&
      !this.#of(operand).some((part) => isInvalid(part.value))
    );
  }

  #of({ id }: Operand): Operand[] {
    return this.#all.filter(({ step }) => step.parent === id);
  }

  #objectOf({ step }: Operand): Operand | undefined {
    return step.object === undefined ? undefined : this.#all.find(({ id }) => id === step.object);
  }

  /** Whether a value may come from a field that a shape hides. A boolean or a missing value is shown all the same. */
  #isSecret(operand: Operand): boolean {
    const { step, value } = operand;
    if (typeof value === "boolean" || value === undefined || value === null) return false;
    const text = step.text ?? step.target ?? "";
    const [root = "", ...words] = text.match(/[\w$]+/g) ?? [];
    const holder =
      this.#objectOf(operand)?.value ?? (words.length > 0 ? this.variables.valueOf(root) : undefined);
    const shape = isObject(holder) ? shapeOf(targetOf(holder)) : undefined;
    const names = hiddenNames();
    return (
      shape?.hide !== undefined ||
      (text.endsWith("]") && hidesFields(shape)) ||
      words.some((word) => names.includes(word)) ||
      this.#of(operand).some((part) => !isObject(part.value) && this.#isSecret(part))
    );
  }

  #previewOf(operand: Operand): Preview {
    let isSecret = false;
    if (hasShapes()) safely(() => (isSecret = this.#isSecret(operand)));
    return isSecret
      ? masked()
      : operand.preview === ABSENT
        ? this.variables.preview(operand.value)
        : operand.preview;
  }

  #show(operand: Operand, notes: Note[], kind: "operand" | "result" = "operand"): void {
    const { step, value, isShown } = operand;
    const isVariable = step.kind === "variable";
    operand.isShown = true;
    // The rows above have shown a watched object, and every change in it.
    if (
      isShown ||
      step.text === undefined ||
      (isVariable && isObject(value) && this.variables.valueOf(step.text) === value)
    )
      return;
    const followsObject =
      step.link !== undefined && this.#objectOf(operand)?.isShown === true && notes.length > 0;
    const isLink =
      step.kind === "call" &&
      this.steps[step.parent ?? -1]?.object === operand.id &&
      this.steps[step.parent ?? -1]?.kind === "call";
    const name = followsObject
      ? (step.link as string)
      : isLink
        ? (/\.[\w$]+\(\u2026\)$/.exec(step.text)?.[0] ?? step.text)
        : step.text;
    const note = noteOf(kind, name, this.#previewOf(operand));
    note.isVariable = isVariable;
    notes.push(note);
  }

  /** A value, after the object that lacks it if it is missing. */
  #showWithHolder(operand: Operand, notes: Note[]): void {
    const holder =
      isMissing(operand.value) && operand.step.kind === "read" ? this.#objectOf(operand) : undefined;
    if (holder) this.#show(holder, notes);
    this.#show(operand, notes);
  }

  /** The variables, reads and calls that a step was computed from. */
  #showInputs(operand: Operand, notes: Note[]): void {
    for (const part of this.#of(operand)) {
      if (/^(?:variable|read|call|new)$/.test(part.step.kind ?? "")) {
        if (typeof part.value !== "function" || operand.step.kind !== "call")
          this.#showWithHolder(part, notes);
      } else this.#showInputs(part, notes);
    }
  }

  /** The operands that decided a test. With `isImplied`, the row has already said which way this one went. */
  showDeciders(operand: Operand, notes: Note[], isImplied = true): void {
    const { step, value } = operand;
    const parts = this.#of(operand);
    switch (step.kind) {
      case "&&":
      case "||": {
        const allDecided = (step.kind === "&&") === Boolean(value);
        for (const part of allDecided ? parts : parts.slice(-1))
          this.showDeciders(part, notes, isImplied && allDecided);
        return;
      }
      case "!":
      case "compare":
      case "choice":
      case "assign":
        for (const part of parts)
          if (part.step.role !== "stored") this.showDeciders(part, notes, isImplied && step.kind === "!");
        return;
      case "await":
        return;
      default: {
        const isBoolean = typeof value === "boolean";
        // A receiver explains a yes or a no, as in `error.message.includes("503")`.
        for (const part of parts)
          if (part.id === step.object && isBoolean && step.kind === "call") this.#show(part, notes);
        if (isBoolean && isImplied) operand.isShown = true;
        else this.#showWithHolder(operand, notes);
        const inputs = parts.filter((part) => part.id !== step.object && !isObject(part.value));
        for (const part of inputs)
          if (part.step.kind === "variable" || part.step.kind === "read" || part.step.kind === "call")
            this.#show(part, notes);
      }
    }
  }

  /** Whether the latest step is a test that has failed, as the last one of a loop has. */
  get hasFailedTest(): boolean {
    const last = this.#all.at(-1);
    return last?.step.role === "test" && !last.value;
  }

  /** After a throw: the operands of the steps that never finished, down to the step that threw. */
  showFault(notes: Note[]): void {
    const evaluated = new Set(this.#all.map(({ id }) => id));
    for (const operand of this.#all) {
      const { parent, kind } = operand.step;
      if (
        parent === undefined ||
        evaluated.has(parent) ||
        (typeof operand.value === "function" && kind === "variable")
      )
        continue;
      if (operand.step.text === undefined) this.#showInputs(operand, notes);
      else this.#showWithHolder(operand, notes);
    }
  }

  /** The inputs of the step that gave a suspect value, such as `NaN`, or else those of the whole statement. */
  showOddInputs(notes: Note[]): void {
    for (const operand of this.odd ? [this.odd] : this.#all.filter(({ step }) => step.parent === undefined)) {
      const [only, other] = this.#of(operand);
      // Of `x = a.b` the value is that of `a.b`, so the question is what `a` held.
      const copied =
        operand.step.kind === "assign" && !other && only?.step.role === "stored" ? only : operand;
      this.#showInputs(copied, notes);
      if (operand.step.kind === "new" && operand.step.role === undefined) this.#show(operand, notes);
    }
  }

  /** The notes that explain a finished statement, beyond those on its variables. */
  showOutcome(notes: Note[]): void {
    const all = this.#all;
    const hasChanged = notes.some(({ kind }) => kind === "assigned" || kind === "changed");
    for (const operand of all) {
      const { target } = operand.step;
      // An assignment that changed nothing, or changed what is not watched.
      if (
        target !== undefined &&
        !(/^[\w$]+$/.test(target) ? notes.some(({ name }) => name === target) : hasChanged)
      )
        notes.push(noteOf("assigned", target, this.#previewOf(afterUpdate(operand))));
    }
    for (const operand of all) {
      const { role, kind } = operand.step;
      const isLogical = kind === "&&" || kind === "||";
      if (role === "test" || (role === "returned" && (isLogical || kind === "compare" || kind === "!")))
        this.showDeciders(operand, notes, role === "test" || typeof operand.value === "boolean");
      // In `ready && start();`, the left side says whether the right one ran.
      else if (role === "unused" && isLogical)
        for (const part of this.#of(operand).slice(0, 1)) this.showDeciders(part, notes, false);
      // In `n = options.n || 10`, a value that was passed over.
      else if (role === "stored" && isLogical)
        for (const part of this.#of(operand))
          if (!Object.is(part.value, operand.value) && part.value !== undefined)
            this.showDeciders(part, notes);
    }
    for (const operand of all) {
      const { step } = operand;
      if (step.kind !== "call" || operand.isNested) continue;
      const parent = all.find(({ id }) => id === step.parent);
      const isDull =
        step.role === "unused"
          ? hasChanged || isHandle(operand)
          : parent
            ? isShownAs(parent, operand)
            : step.role !== undefined;
      if (!isDull) this.#show(operand, notes, "result");
    }
  }
}

/** For `n++`, the operand with the value that `n` has now. */
function afterUpdate(operand: Operand): Operand {
  const { id, step, value } = operand;
  if (!step.adds) return operand;
  return new Operand(
    id,
    step,
    typeof value === "bigint" ? value + BigInt(step.adds) : (value as number) + step.adds,
  );
}

/** Whether an unused result is of no interest: it is `undefined`, or comes from a call that was given a callback. */
function isHandle({ step, value }: Operand): boolean {
  return (
    value === undefined ||
    typeof value === "function" ||
    (step.text?.includes("…") === true && !Array.isArray(value))
  );
}

/** Whether a step's value is shown in the place of its operand's. */
function isShownAs({ step, value }: Operand, operand: Operand): boolean {
  if (step.role === "unused" && /^expect\b|\.to[A-Z]/.test(step.text ?? "")) return false;
  return (
    step.kind === "await" ||
    step.kind === "!" ||
    (Object.is(value, operand.value) && step.kind !== "+" && step.kind !== "compute")
  );
}

import type { Outline, Statement } from "../../syntax/sites/site.js";
import type { Difference } from "../diff/compare.js";
import type { Snapshot } from "../diff/snapshot.js";
import type { Output } from "../output/output.js";
import { Assigned, UNSET, type Note } from "./events.js";
import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { abbreviate } from "../render/abbreviate.js";
import { takeSnapshot } from "../diff/snapshot.js";
import { compare } from "../diff/compare.js";
import { differenceText } from "../diff/difference-text.js";
import { typeName } from "../render/type-name.js";
const now = host.now;

/** A variable is compared up to the first of these, and once a trace has copied `PLENTY` values up to the second. */
const [MOST_VALUES, FEWER_VALUES, PLENTY] = [10_000, 200, 200_000];
const PATIENCE = 1000;
const UNSEEN = "{…}";
const MOST_DIFFERENCES = 6;
/** To show a value, no more of it than this is read. */
const SHOWN_VALUES = 60;

export function roomIn({ width }: Output): number {
  return Math.min(width, 200) / 2;
}

export function briefly(value: unknown, output: Output): string {
  const { description } = takeSnapshot(value, output, SHOWN_VALUES);
  return output.paint(
    description.items ? "plain" : description.style,
    abbreviate(description, roomIn(output)),
  );
}

/** What a trace has used to copy objects. */
export class Spent {
  values = 0;
  milliseconds = 0;

  /** From here on objects are not looked into, so that a long run ends in about its usual time. */
  get isTired(): boolean {
    return this.milliseconds > PATIENCE;
  }

  abbreviate(value: unknown, output: Output): string {
    if (!isObject(value)) return briefly(value, output);
    if (this.isTired) return UNSEEN;
    const start = now();
    const text = briefly(value, output);
    this.milliseconds += now() - start;
    return text;
  }
}

/** What the variables of one call held when each was last seen. */
export class Variables {
  isCut = false;
  /** Whether the latest look found a variable with a value of another type. */
  hasNewType = false;
  readonly #values: unknown[];
  readonly #copies: (Snapshot | undefined)[];
  readonly #readers: (() => unknown)[];

  constructor(
    private readonly outline: Outline,
    given: unknown[],
    private readonly output: Output,
    private readonly spent: Spent,
  ) {
    this.#values = outline.names.map(() => UNSET);
    this.#copies = outline.names.map(() => undefined);
    this.#readers = given.slice(outline.known.length) as (() => unknown)[];
    for (const [place, index] of outline.known.entries()) this.#look(index, given[place], [], true);
    this.#lookOutside([], true);
  }

  get parameters(): string[] {
    const { names, parameters } = this.outline;
    return names
      .slice(0, parameters)
      .map((name, index) =>
        this.#values[index] === UNSET
          ? name
          : `${name} = ${this.spent.abbreviate(this.#values[index], this.output)}`,
      );
  }

  /** Adds a note for each variable that a statement has changed. */
  note({ variables, declares = 0, reaches }: Statement, values: unknown[], notes: Note[]): void {
    for (let place = 0; variables && place < variables.length; place++) {
      const index = variables[place] as number;
      if (place < declares) this.#values[index] = UNSET;
      this.#look(index, values[place], notes, reaches === true);
    }
    if (reaches) this.#lookOutside(notes, false);
  }

  #lookOutside(notes: Note[], isFirst: boolean): void {
    for (const [place, read] of this.#readers.entries()) {
      const index = this.outline.outer + place;
      try {
        this.#look(index, read(), this.#values[index] === UNSET && !isFirst ? [] : notes, true);
      } catch {
        // It is not initialised yet, as `this` is before `super()`.
      }
    }
  }

  #look(index: number, value: unknown, notes: Note[], looksInside: boolean): void {
    const last = this.#values[index];
    const isSame = Object.is(last, value);
    if (isSame && !(looksInside && isObject(value))) return;
    this.#values[index] = value;
    const name = this.outline.names[index] as string;
    if (typeof last !== typeof value && last !== UNSET && last !== undefined) this.hasNewType = true;
    else if (value !== value) this.hasNewType = true;
    if (isObject(value)) {
      if (this.spent.isTired) return void (isSame || notes.push(`${name} = ${UNSEEN}`));
      const start = now();
      this.#lookInside(index, name, value, isSame, notes);
      return void (this.spent.milliseconds += now() - start);
    }
    const copy = this.#copies[index];
    if (copy) this.#copies[index] = undefined;
    notes.push(
      new Assigned(name, copy && last !== UNSET ? { type: typeName(copy.description) } : last, value),
    );
  }

  #lookInside(index: number, name: string, value: object, isSame: boolean, notes: Note[]): void {
    const { output, spent } = this;
    const before = this.#copies[index];
    const copy = (this.#copies[index] = takeSnapshot(
      value,
      output,
      spent.values < PLENTY ? MOST_VALUES : FEWER_VALUES,
    ));
    spent.values += copy.size;
    this.isCut ||= copy.isCut;
    if (!isSame || !before)
      return void notes.push(`${name} = ${abbreviate(copy.description, roomIn(output) - name.length)}`);
    const differences: Difference[] = [];
    compare(before.description, copy.description, name, differences);
    for (const difference of differences.slice(0, MOST_DIFFERENCES))
      notes.push(differenceText(difference, roomIn(output) + 10, output.paint, " "));
    if (differences.length > MOST_DIFFERENCES)
      notes.push(`… ${differences.length - MOST_DIFFERENCES} more changes in ${name}`);
  }
}

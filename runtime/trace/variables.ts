import type { Outline, Statement } from "../../syntax/sites/site.js";
import { ABSENT, canHoldState } from "../diff/mirror.js";
import { isObject } from "../inspect/core/reflect.js";
import type { Output } from "../output/output.js";
import { safely } from "../output/print.js";
import { Note, noteOf, remark } from "../kept/notes.js";
import { previewOf, readsOf, type Preview } from "../kept/preview.js";
import { Watcher, type Change, type TraceBudget } from "./watcher.js";

const MOST_CHANGES = 6;

/** What one variable held when it was last seen. A function shares those that its callbacks capture. */
class Slot {
  value: unknown = ABSENT;
  preview: Preview = ABSENT;
  watcher: Watcher | undefined;
}

/** The variables of one call, and what each statement does to them. */
export class Variables {
  isCut = false;
  /** Whether the latest look found a variable with a value of another type, or a new `NaN`. */
  hasNewType = false;
  #slots: (Slot | undefined)[] = [];
  /** For each of the outline's outer variables, the function that reads it. */
  #readers: (() => unknown)[] = [];

  constructor(
    private readonly outline: Outline,
    private readonly output: Output,
    private readonly budget: TraceBudget,
  ) {}

  preview(value: unknown): Preview {
    if (!isObject(value)) return value as Preview;
    let preview: Preview = ABSENT;
    safely(() => (preview = previewOf(value, this.output, readsOf(this.outline))));
    return preview;
  }

  /** Takes the values that a function passes as its trace starts. Gives its parameters. */
  start(given: unknown[]): Note[] {
    const { known, names, parameters, passesThis } = this.outline;
    this.#readers = given
      .slice(known.length)
      .map((read, place) => (passesThis && place === 0 ? () => read : (read as () => unknown)));
    for (const [place, index] of known.entries()) this.#set(index, given[place]);
    this.#lookOutside([], []);
    return names
      .slice(0, parameters)
      .map((name, index) =>
        noteOf("parameter", name, this.#slots[index] ? this.#slots[index].preview : ABSENT),
      );
  }

  /** The same for a callback. If its `enclosing` function still runs, the captured variables are that function's. Otherwise they are shown too. */
  startCallback(
    { variables = [], callback }: Statement,
    values: unknown[],
    enclosing: Variables | undefined,
  ): Note[] {
    const isParameter = (place: number): boolean => place < (callback?.parameters ?? 0);
    if (enclosing) {
      this.#readers = enclosing.#readers;
      for (const place of this.#readers.keys())
        this.#slots[this.outline.outer + place] = enclosing.#slots[this.outline.outer + place];
    }
    return variables.flatMap((index, place) => {
      const value = values[place];
      const shared = !isParameter(place) && enclosing ? enclosing.#slots[index] : undefined;
      // Each iteration of a loop has variables of its own, so the enclosing function may have gone on to others of the same name.
      if (shared && Object.is(shared.value, value)) {
        this.#slots[index] = shared;
        return [];
      }
      const { preview } = this.#set(index, value);
      return !isParameter(place) && typeof value === "function"
        ? []
        : noteOf(isParameter(place) ? "parameter" : "operand", this.outline.names[index] as string, preview);
    });
  }

  /** The value of a variable, if it is watched. */
  valueOf(name: string): unknown {
    const { names } = this.outline;
    return this.#slots.findLast((slot, index) => slot && names[index] === name)?.value;
  }

  /** Adds a note for each variable that a statement has changed, or has changed something inside. */
  note({ variables, declares = 0, reaches }: Statement, values: unknown[], notes: Note[]): void {
    const changes: Change[] | undefined = reaches && [];
    for (let place = 0; variables && place < variables.length; place++) {
      const index = variables[place] as number;
      if (place < declares) this.#slots[index] = undefined;
      // A variable that is seen for the first time, and was not declared here, had its value before.
      const isNews = place < declares || this.#slots[index] !== undefined || !reaches;
      this.#look(index, values[place], isNews ? notes : [], changes);
    }
    if (!changes) return;
    this.#lookOutside(notes, changes);
    if (changes.length > 0) addChanges(changes, notes);
  }

  /** Adds a note for each outer variable that a statement is about to read. `places` are indexes of the outer variables. */
  noteOuter(places: number[], notes: Note[]): void {
    for (const place of places) {
      try {
        const value = (this.#readers[place] as () => unknown)();
        const note = noteOf(
          "operand",
          this.outline.names[this.outline.outer + place] as string,
          this.preview(value),
        );
        note.isVariable = note.isOuter = true;
        if (typeof value !== "function") notes.push(note);
      } catch {
        // It is not initialised yet.
      }
    }
  }

  /** Lets go of the program's values. A callback may keep the tracer for much longer than the call took. */
  release(): void {
    this.#slots = [];
    this.#readers = [];
  }

  #lookOutside(notes: Note[], changes: Change[]): void {
    for (let place = 0; place < this.#readers.length - (this.outline.readOnly ?? 0); place++) {
      const index = this.outline.outer + place;
      let value: unknown;
      try {
        value = this.#readers[place]?.();
      } catch {
        // It is not initialised yet, as `this` is before `super()`.
        continue;
      }
      this.#look(index, value, this.#slots[index] ? notes : [], changes);
    }
  }

  #set(index: number, value: unknown): Slot {
    const slot = (this.#slots[index] ??= new Slot());
    slot.value = value;
    slot.preview = this.preview(value);
    slot.watcher = undefined;
    if (canHoldState(value))
      safely(
        () =>
          (slot.watcher = new Watcher(this.outline.names[index] as string, value, this.output, this.budget)),
      );
    return slot;
  }

  #look(index: number, value: unknown, notes: Note[], changes: Change[] | undefined): void {
    const slot = this.#slots[index];
    if (slot && Object.is(slot.value, value)) {
      const { watcher } = slot;
      if (changes && watcher) safely(() => watcher.look(changes));
      this.isCut ||= watcher?.isCut === true;
      return;
    }
    const last = slot?.value;
    const from = slot ? slot.preview : ABSENT;
    if (value !== value || (last !== undefined && last !== null && typeof last !== typeof value))
      this.hasNewType = true;
    notes.push(
      new Note("assigned", this.outline.names[index] as string, this.#set(index, value).preview, from),
    );
  }
}

/** A change that two variables both lead to is told once. That is how a shared object shows. */
function addChanges(changes: Change[], notes: Note[]): void {
  const shown: Change[] = [];
  let others = 0;
  for (const change of changes) {
    const [note, object, key] = change;
    const [first] =
      shown.find(
        (other) =>
          other[1] === object && other[2] === key && (other[0].value === ABSENT) === (note.value === ABSENT),
      ) ?? [];
    if (first) first.alias ??= note.name;
    else if (shown.length < MOST_CHANGES) shown.push(change);
    else others++;
  }
  for (const [note] of shown) notes.push(note);
  if (others > 0) notes.push(remark(`… ${others} more changes`));
}

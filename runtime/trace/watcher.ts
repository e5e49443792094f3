import { compare, type Difference } from "../diff/compare.js";
import { ABSENT, canHoldState, Mirror, mirrorKindOf } from "../diff/mirror.js";
import { takeSnapshot } from "../diff/snapshot.js";
import { isObject } from "../inspect/core/reflect.js";
import { startWalk } from "../inspect/start.js";
import type { Output } from "../output/output.js";
import { abbreviate } from "../render/abbreviate.js";
import { labelFor } from "../render/keys.js";
import { Note, noteOf } from "../kept/notes.js";
import { descriptionOf, previewOf } from "../kept/preview.js";
import { keyedEdits, listEdits } from "../diff/mirror-edits.js";

/** Of one variable, this many values are compared at each look. */
const MOST_VALUES = 10_000;
/** The lower limit that holds once the calls of one function have compared `TOTAL_BEFORE_FEWER` values between them. */
const FEWER_VALUES = 80;
const TOTAL_BEFORE_FEWER = 300_000;
/** A value of an opaque object is described, which costs as much as comparing this many. */
const COST_OF_DESCRIBING = 4;
/** A list with more changes than this, as after `sort`, is shown whole. */
const MOST_IN_LIST = 3;
const WIDEST_KEY = 30;

/** Bounds the work of looking inside objects. It counts values and not time, so that two runs print the same. */
export class TraceBudget {
  spent: number;

  /** A budget that `isSmall` starts at the lower limit, for steps that nobody has asked for. */
  constructor(isSmall = false) {
    this.spent = isSmall ? TOTAL_BEFORE_FEWER : 0;
  }

  get valuesEachLook(): number {
    return this.spent < TOTAL_BEFORE_FEWER ? MOST_VALUES : FEWER_VALUES;
  }
}

/** A change, with the object that it was made in. */
export type Change = [note: Note, object: object, key: unknown];

/** Finds what has changed inside the object that one variable holds. Objects are told apart by identity, so nothing is copied. */
export class Watcher {
  isCut = false;
  #mirrors = new Map<object, Mirror>();

  constructor(
    private readonly name: string,
    private readonly root: object,
    private readonly output: Output,
    private readonly budget: Pick<TraceBudget, "spent" | "valuesEachLook">,
    /** Whether an object that takes the place of another is compared with that one. Then `root` only holds the value, under its name. */
    private readonly followsPaths = false,
  ) {
    this.look([]);
  }

  /** Adds what has changed since the last look. An object that was out of reach then is not compared. */
  look(changes: Change[]): void {
    const { output, budget } = this;
    const before = this.#mirrors;
    const mirrors = (this.#mirrors = new Map());
    const limit = budget.valuesEachLook;
    const walk = startWalk(output, Infinity);
    const visit = (object: object, parent?: Mirror, key?: unknown): void =>
      void mirrors.set(
        object,
        new Mirror(object, before.get(object)?.kind ?? mirrorKindOf(object, walk), parent, key),
      );
    let left = limit;
    const replaced = new Map<object, Mirror>();
    visit(this.root);
    for (const mirror of mirrors.values() as Iterable<Mirror>) {
      const { object, kind, keys, values } = mirror;
      const old = before.get(object) ?? replaced.get(object);
      // Even listing the keys of a very large object would take too long.
      if (left <= 0 || (kind === "object" && old && old.size > limit * 4)) {
        mirror.size = Math.max(1, old?.size ?? 0);
        this.isCut = true;
        continue;
      }
      if (kind === "opaque") {
        const { description, size, isCut } = takeSnapshot(object, output, limit / COST_OF_DESCRIBING);
        mirror.snapshot = description;
        left -= (size + 4) * COST_OF_DESCRIBING;
        this.isCut ||= isCut;
        if (old?.snapshot) this.#compareSnapshots(old, mirror, changes);
        continue;
      }
      mirror.read(Math.min(left, limit / 4));
      left -= keys.length + 1;
      this.isCut ||= !mirror.isWhole;
      if (old && (old.isWhole || old.keys.length > 0) && !mirror.isSameAs(old))
        this.#compareEntries(old, mirror, changes, (from, to) => {
          const earlier =
            this.followsPaths && canHoldState(from) && canHoldState(to) ? before.get(from) : undefined;
          const isAlike =
            earlier && !before.has(to as object) && earlier.kind === mirrorKindOf(to as object, walk);
          return Boolean(isAlike && replaced.set(to as object, earlier));
        });
      for (let place = 0; place < values.length; place++) {
        const value = values[place];
        if (canHoldState(value) && !mirrors.has(value)) visit(value, mirror, keys[place]);
      }
    }
    budget.spent += limit - left;
  }

  #pathOf({ parent, key }: Mirror): string {
    return parent ? this.#pathTo(parent, key) : this.name;
  }

  #pathTo(mirror: Mirror, key: unknown): string {
    const path = this.#pathOf(mirror);
    if (this.followsPaths && !mirror.parent) return String(key);
    if (mirror.kind === "list") return `${path}[${key}]`;
    if (mirror.kind !== "object")
      return `${path}.get(${abbreviate(descriptionOf(previewOf(key, this.output), this.output), WIDEST_KEY)})`;
    const { text } = labelFor(key as string);
    return /^[#\w$]/.test(text) ? `${path}.${text}` : `${path}[${text}]`;
  }

  #compareSnapshots(old: Mirror, mirror: Mirror, changes: Change[]): void {
    const differences: Difference[] = [];
    if (old.snapshot && mirror.snapshot) compare(old.snapshot, mirror.snapshot, "", differences);
    for (const { path, from = ABSENT, to = ABSENT } of differences)
      changes.push([new Note("changed", this.#pathOf(mirror) + path, to, from), mirror.object, path]);
  }

  /** `isFollowed` says whether a new member will be compared with the one that it replaces. */
  #compareEntries(
    old: Mirror,
    mirror: Mirror,
    changes: Change[],
    isFollowed: (from: unknown, to: unknown) => boolean,
  ): void {
    const { object, kind } = mirror;
    const all = kind === "list" ? listEdits(old, mirror) : keyedEdits(old, mirror);
    const edits = all.filter(([, from, to]) => !isFollowed(from, to));
    const preview = (value: unknown): ReturnType<typeof previewOf> => previewOf(value, this.output);
    if (kind === "list" && edits.length > MOST_IN_LIST)
      return void changes.push([
        noteOf("assigned", this.#pathOf(mirror), preview(object)),
        object,
        undefined,
      ]);
    for (const [key, from, to] of edits) {
      const path = kind === "set" ? this.#pathOf(mirror) : this.#pathTo(mirror, key);
      // An object that was replaced may have changed since, so it is not shown as the old value.
      const note =
        isObject(from) && to !== ABSENT
          ? noteOf("assigned", path, preview(to))
          : new Note("changed", path, preview(to), preview(from));
      note.isMember = kind === "set";
      changes.push([note, object, key]);
    }
    if (all.length === 0 && old.size !== mirror.size && kind !== "object")
      changes.push([
        new Note(
          "changed",
          `${this.#pathOf(mirror)}.${kind === "list" ? "length" : "size"}`,
          mirror.size,
          old.size,
        ),
        object,
        "size",
      ]);
  }
}

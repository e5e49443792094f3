import type { Site } from "../../syntax/sites/site.js";
import { listeners } from "../call-tree/recorder.js";
import { placeText } from "../views/tree/row-text.js";
import type { TreeCall } from "../call-tree/tree.js";
import { warn } from "../host/warn.js";
import { isObject } from "../inspect/core/reflect.js";
import type { Entry } from "../output/entry.js";
import { currentOutput, untouching } from "../output/output.js";
import { currentOwner } from "../output/owner.js";
import { isPrinting, print, safely } from "../output/print.js";
import { Description, note } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import { remark } from "../kept/notes.js";
import { foldedText } from "../views/text/line-text.js";
import { noteText } from "../views/steps/note-text.js";
import { Watcher, type Change } from "../trace/watcher.js";

// `--watch`. The expression is evaluated and compared whenever control passes from one of the project's functions to
// another. So a change is known by the function that was running, and the object needs no proxy or accessor.

const MOST_VALUES = 100_000;
const MOST_OBJECTS = 10;
const MOST_CHANGES = 8;
const MOST_CALLERS = 4;
const REPEATS = 50;
/** Comparing is paid for in values: so many at first, and so many more at each call. Without credit, it is put off. */
const FIRST_CREDIT = 10_000_000;
const CREDIT_EACH_CALL = 20;

class WatchedObject {
  readonly #budget = { spent: 0, valuesEachLook: MOST_VALUES };
  readonly #watcher: Watcher;
  #credit = FIRST_CREDIT;
  #skipped = 0;
  /** Holds what the expression last gave, under the expression's text. */
  readonly #holder: Record<string, unknown>;
  /** Whether the expression makes a new object each time, as `{ ...config }` does. */
  readonly #isFresh: boolean;

  constructor(
    readonly place: number,
    private readonly name: string,
    public read: () => unknown,
    value: unknown,
  ) {
    this.#holder = { [name]: value };
    this.#isFresh = read() !== value;
    this.#watcher = new Watcher("", this.#holder, untouching(currentOutput()), this.#budget, true);
  }

  get value(): unknown {
    return this.#holder[this.name];
  }

  #compare(changes: Change[]): void {
    const last = this.value;
    try {
      this.#holder[this.name] = this.read();
    } catch {
      // It cannot be evaluated for now, as when a part of its path is missing.
      this.#holder[this.name] = undefined;
    }
    this.#watcher.look(changes);
    if (changes.length === 0 && isObject(last) && last !== this.value && !this.#isFresh)
      changes.push([
        remark(`${this.name} is now another object, with the same contents`),
        this.#holder,
        undefined,
      ]);
  }

  look(running: TreeCall | undefined, isForced: boolean): void {
    if ((this.#credit += CREDIT_EACH_CALL) < this.#budget.spent && !isForced) {
      if (this.#skipped++ === 0)
        warn(
          `--watch ${this.name}: it is too large to compare at each of so many calls, so some changes have no function.`,
        );
      return;
    }
    const changes: Change[] = [];
    safely(() => this.#compare(changes));
    if (this.#watcher.isCut)
      warn(`--watch ${this.name}: it is very large, so only a part of it is compared.`);
    const isKnown = this.#skipped === 0 && running?.state === "running";
    if (changes.length > 0) this.#print(changes, isKnown ? running : undefined);
    this.#skipped = 0;
  }

  #origin(call: TreeCall | undefined): string {
    const calls: string[] = [];
    for (let step = call; step && calls.length <= MOST_CALLERS; step = step.parent)
      calls.push(`${step === call ? "in" : "from"} ${step.site.function} (${placeText(step.site)})`);
    const unknown =
      this.#skipped > 0
        ? "in calls that were not compared"
        : "by a top level, a test's own body or a dependency";
    const title = currentOwner()?.title;
    return escapeLine([...(call ? calls : [unknown]), ...(title ? [`in ${title}`] : [])].join(", "));
  }

  #print(changes: Change[], call: TreeCall | undefined): void {
    const origin = this.#origin(call);
    print(siteFor(this.place, call), (output) => {
      const style = { output, reads: new Set() };
      const lines = changes
        .slice(0, MOST_CHANGES)
        .map(([change]) => noteText(change, output.width - 20, style));
      if (changes.length > lines.length) lines.push(foldedText(changes.length - lines.length, "change"));
      const text = lines.join("\n    ");
      return [
        { description: new Description(text, "plain", "changes", text), view: "message", hasPlaces: !call },
        { description: note(`  ${origin}`), view: "message", isDetail: true },
      ] satisfies Entry[];
    });
  }
}

const watched: WatchedObject[] = [];
const sites = new Map<string, Site>();

/** Each function that makes changes has records of its own, so that a busy one does not use up the others'. */
function siteFor(place: number, call: TreeCall | undefined): Site {
  const { file, line, function: name } = call?.site ?? {};
  const key = `${place} ${file} ${line}`;
  if (!sites.has(key))
    sites.set(key, { file, line, function: name, probe: { place, repeats: REPEATS, sharesRepeats: false } });
  return sites.get(key) as Site;
}

/** Prints what has changed since the last look. With `isForced`, it looks whatever that costs. */
export function lookForChanges(running?: TreeCall, isForced = false): void {
  if (!isPrinting()) for (const object of watched) object.look(running, isForced);
}

export const isWatchPlace = (place: number | undefined): boolean =>
  watched.some((own) => own.place === place);

/** What the probe of a `--watch` calls, with a function that evaluates its expression. */
export function $watch(place: number, name: string, read: () => unknown): void {
  const value = read();
  const same = watched.find((other) => other.place === place && Object.is(other.value, value));
  if (same) return void (same.read = read);
  // Another call of a function has another variable, so a different number there is no change.
  const earlier = watched.findIndex(
    (other) => other.place === place && !isObject(value) && !isObject(other.value),
  );
  if (earlier >= 0) watched.splice(earlier, 1);
  const others = watched.filter((own) => own.place === place);
  if (others.length >= MOST_OBJECTS) {
    watched.splice(watched.indexOf(others[0] as WatchedObject), 1);
    warn(
      `--watch ${name}: it has been more than ${MOST_OBJECTS} objects, so only the latest ${MOST_OBJECTS} are watched.`,
    );
  }
  safely(() => watched.push(new WatchedObject(place, name, read, value)));
  listeners.onSwitch = lookForChanges;
}

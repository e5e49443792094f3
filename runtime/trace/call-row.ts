import type { FunctionSite } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import type { Output } from "../output/output.js";
import { asAscii } from "../output/record-text.js";
import { abbreviate, type KeySet } from "../render/abbreviate.js";
import { columnsOf } from "../render/columns.js";
import { isLeaf, summaryOf } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import type { Call, Note } from "./call.js";
import { descriptionOf, holdsNaN, type Preview } from "./preview.js";

/** A value is not cut shorter than this, unless the whole row must be. */
const SHORTEST = 10;
/** The columns that a value needs to show its `NaN` field, and that an error needs to be of any use. */
const ROOM_FOR_CLUE = 38;

export function foldedText(count: number, noun: string): string {
  return `… ${count.toLocaleString("en")} more ${noun}${count === 1 ? "" : "s"}`;
}

export const widthIn = (text: string, { ascii }: Output): number => columnsOf(ascii ? asAscii(text) : text);

export function cutIn(text: string, room: number, output: Output): string {
  if (widthIn(text, output) <= room) return text;
  const characters = [...text.slice(0, Math.max(0, room))];
  while (characters.length > 0 && widthIn(`${characters.join("")}…`, output) > room) characters.pop();
  return `${characters.join("").replace(/[\ud800-\udbff]$|,? ?…?$/, "")}…`;
}

export const progressOf = ({ state, steps }: Call): string =>
  (state === "running" || state === "waiting") && steps?.isOpen !== false ? `still ${state}` : "";

/** The widest that a text may be, if short texts keep their widths and long texts share the rest of `room`. */
function fairShare(widths: number[], room: number): number {
  let left = room;
  for (const [index, width] of widths.toSorted((a, b) => a - b).entries()) {
    if (width > left / (widths.length - index)) return Math.floor(left / (widths.length - index));
    left -= width;
  }
  return Infinity;
}

/** Cuts a call to one row, `name(arguments) → result`, for a call tree and for a folded call of a trace. */
export class CallRow {
  /** What the row says if the call threw. A tree may show the message elsewhere. */
  thrownText: string;
  readonly #parameters: Note[];

  constructor(
    private readonly call: Call,
    private readonly output: Output,
    private readonly reads: KeySet,
  ) {
    this.thrownText = call.outcome?.name ?? "";
    this.#parameters = call.parameters.filter(({ kind }) => kind === "parameter");
  }

  #width(text: string): number {
    return widthIn(text, this.output);
  }

  /** Text is cut anywhere, but an object shows fewer members, and then none. */
  #value(value: Preview, given: number): string {
    const description = descriptionOf(value, this.output);
    const room = holdsNaN(value) ? Math.max(given, ROOM_FOR_CLUE) : given;
    for (const share of [room, room - 8]) {
      const text = abbreviate(description, share, this.reads);
      if (this.#width(text) <= room) return text;
      if (description.type === "Function") return "[Function]";
      if (isLeaf(description)) return cutIn(text, Math.max(room, SHORTEST), this.output);
    }
    const { text } = summaryOf(description, "…");
    return this.#width(text) <= Math.max(room, SHORTEST) ? text : description.kind === "list" ? "[…]" : "{…}";
  }

  #outcome(room: number): string {
    const { outcome } = this.call;
    if (outcome?.kind === "remark") return ` ${outcome.name}`;
    if (outcome?.kind === "threw")
      return ` ${cutIn(this.thrownText, Math.max(room - 1, ROOM_FOR_CLUE), this.output)}`;
    if (progressOf(this.call)) return ` ${progressOf(this.call)}`;
    return outcome ? ` → ${this.#value(outcome.value, room - 3)}` : "";
  }

  /** Where room is short, the values count for more than their names. The variables of a pattern mean nothing without theirs. */
  #arguments(room: number, isNamed = true): string {
    const parameters = this.#parameters;
    const { patterns = [] } = this.call.site as FunctionSite;
    const around = parameters.map(({ name, value }, index) => {
      const [first, last, brackets] = patterns.find(([from, to]) => from <= index && index <= to) ?? [];
      const [open = "", close = ""] = brackets === "{}" ? ["{ ", " }"] : (brackets ?? "");
      const lead = value === ABSENT ? name : (isNamed || brackets) && name ? `${name} = ` : "";
      return [(index === first ? open : "") + escapeLine(lead), index === last ? close : ""];
    });
    const texts = (each: number): string[] =>
      parameters.map(({ value }) => (value === ABSENT ? "" : this.#value(value, each)));
    const whole = texts(room);
    const each = fairShare(
      whole.map((text) => this.#width(text)),
      room - this.#width(around.map((parts) => parts.join("")).join(", ")),
    );
    const parts = (each === Infinity ? whole : texts(each)).map((value, index) => around[index]?.join(value));
    let text = parts.join(", ");
    if (isNamed && (this.#width(text) > room || each < SHORTEST)) return this.#arguments(room, false);
    // The last arguments go whole, since half of `[Function]` would read as a list.
    for (let count = parts.length - 1; count >= 0 && this.#width(text) > room; count--) {
      const brackets = patterns.find(([first, last]) => first < count && count <= last)?.[2];
      const only =
        count === 0 && patterns[0]?.[1] === parts.length - 1 && patterns[0][0] === 0
          ? patterns[0][2]
          : undefined;
      text = only
        ? [...only].join("…")
        : [...parts.slice(0, count), "…"].join(", ") + (brackets === "{}" ? " }" : brackets ? "]" : "");
    }
    return text;
  }

  /** The row in about `room` columns. `inside` counts the calls under it that are not shown. */
  within(room: number, inside = 0): { painted: string; width: number; outcome: string } {
    const { output } = this;
    const name = cutIn(escapeLine(this.call.site.function ?? "function"), Math.max(8, room - 12), output);
    const count = inside > 0 && room > 40 ? ` ${foldedText(inside, "call")}` : "";
    const left = room - this.#width(name + count) - 2;
    const wanted = this.#width(this.#arguments(left));
    const outcomeIn = (share: number): string =>
      cutIn(this.#outcome(share), left - Math.min(wanted, 3), output);
    const first = outcomeIn(Math.max(left - wanted, left / 2));
    const values = this.#arguments(left - this.#width(first));
    // Arguments shrink in steps, and the outcome may use what they have left.
    const rest = left - this.#width(values);
    const second = outcomeIn(rest);
    const outcome = this.#width(second) <= rest ? second : first;
    const paintedOutcome = outcome && output.paint(outcome.startsWith(" →") ? "keyword" : "error", outcome);
    return {
      painted: `${output.paint("name", name)}(${values})${paintedOutcome}${count && output.paint("note", count)}`,
      width: this.#width(`${name}(${values})${outcome}${count}`),
      outcome,
    };
  }
}

import type { Site } from "../../syntax/sites/site.js";
import type { Output } from "../output/output.js";
import { durationText } from "../render/clock.js";
import type { Paint } from "../render/paint.js";
import type { TreeItem } from "../render/tree.js";
import { host } from "../host/index.js";

/** What the spans under one root share. */
interface SpanTree {
  isPrinted: boolean;
  /** Characters that may still be kept. Past that, and past `items` entries a span, the rest is only counted. */
  room: number;
  items: number;
}

const COST_OF_A_SPAN = 40;
const COST_OF_A_LEVEL = 7;

export class Span {
  readonly tree: SpanTree;
  readonly depth: number;
  readonly entries: (Span | string)[] = [];
  ending: "done" | "threw" | undefined;
  readonly #start = host.now();
  /** The nearest span that is kept in the tree: this one, unless it was folded. */
  readonly #keeper: Span;
  readonly #folded = { spans: 0, lines: 0 };
  #parent: Span | undefined;
  #end: number | undefined;
  #hasChildren = false;
  #running = 0;
  #busySince = 0;
  /** Time in which at least one child ran. Children that overlap count once. */
  #busy = 0;

  constructor(
    readonly name: string,
    readonly site: Site,
    parent: Span | undefined,
    output: Output,
  ) {
    this.tree = parent?.tree ?? { isPrinted: false, room: output.bytes - 1000, items: output.items };
    this.depth = parent ? parent.depth + 1 : 0;
    this.#parent = parent;
    this.#keeper = this;
    if (!parent) return;
    parent.#hasChildren = true;
    if (parent.#running++ === 0) parent.#busySince = this.#start;
    if (parent.#hasRoom()) parent.#keep(this, name.length + COST_OF_A_SPAN);
    else (this.#keeper = parent.#keeper).#folded.spans++;
  }

  get isRoot(): boolean {
    return this.depth === 0;
  }

  #hasRoom(): boolean {
    return this.#keeper === this && this.entries.length < this.tree.items && this.tree.room > 0;
  }

  #keep(entry: Span | string, size: number, lines = 1): void {
    this.entries.push(entry);
    this.tree.room -= size + lines * (this.depth + 1) * COST_OF_A_LEVEL;
  }

  addLine(textOf: () => string): void {
    if (!this.#hasRoom()) return void this.#keeper.#folded.lines++;
    const text = textOf();
    this.#keep(text, text.length, text.split("\n").length);
  }

  finish(threw: boolean): void {
    this.#end = host.now();
    this.ending = threw ? "threw" : "done";
    const parent = this.#parent;
    if (parent && --parent.#running === 0)
      parent.#busy += Math.max(0, (parent.#end ?? this.#end) - parent.#busySince);
    this.#parent = undefined;
  }

  #times(now: number): { wall: number; own: number } {
    const end = this.#end ?? now;
    const busy = this.#busy + (this.#running > 0 ? Math.max(0, end - this.#busySince) : 0);
    return { wall: end - this.#start, own: Math.max(0, end - this.#start - busy) };
  }

  get #status(): string | undefined {
    return this.ending === "done" ? undefined : (this.ending ?? "unfinished");
  }

  /** `request [ 12.4ms | 18.0% / 100.0% ]`, with shares of the wall time of the span that is asked first. */
  toTreeItem(paint: Paint, ellipsis: string, now = host.now(), total = this.#times(now).wall): TreeItem {
    const { wall, own } = this.#times(now);
    const share = (time: number): string => `${(total > 0 ? (time / total) * 100 : 100).toFixed(1)}%`;
    const shares = this.#hasChildren ? `${share(own)} / ${share(wall)}` : share(wall);
    const status = this.#status ? ` ${paint("error", this.#status)}` : "";
    const children = this.entries.map((entry) =>
      typeof entry === "string"
        ? { text: entry, children: [] }
        : entry.toTreeItem(paint, ellipsis, now, total),
    );
    for (const [kind, count] of Object.entries(this.#folded)) {
      const text = `${ellipsis} ${count} more ${count === 1 ? kind.slice(0, -1) : kind}`;
      if (count > 0) children.push({ text: paint("note", text), children: [] });
    }
    return {
      text: `${paint("name", this.name)} ${paint("note", `[ ${durationText(wall)} | ${shares} ]`)}${status}`,
      children,
    };
  }

  toData(now = host.now()): object {
    const { wall, own } = this.#times(now);
    const children = this.entries.flatMap((entry) => (typeof entry === "string" ? [] : [entry.toData(now)]));
    return {
      name: this.name,
      ms: wall,
      ownMs: own,
      status: this.#status ?? "done",
      children,
      folded: this.#folded.spans,
    };
  }
}

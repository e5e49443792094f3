import { resolve } from "node:path";
import type { Found, Leftover } from "../syntax/outputs/source-file.js";
import type { Request } from "./arguments.js";
import { causeOf } from "./errors.js";
import { displayName } from "./selection.js";
import { safe, write } from "./terminal.js";

type In<T> = T & { file: string };

const LONGEST_SOURCE = 200;

const REASONS: Record<Leftover["kind"], string> = {
  effects: "kept what has effects",
  callback: "now (x) => x",
  use: "cannot be removed",
  "set-up": "kept for the uses that remain",
};

function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function byFile(a: In<object>, b: In<object>): number {
  return a.file < b.file ? -1 : a.file > b.file ? 1 : 0;
}

function lineFor({ file, line, column, source }: In<Found | Leftover>, remark = ""): string {
  const shown = source.length > LONGEST_SOURCE ? `${source.slice(0, LONGEST_SOURCE)}…` : source;
  return `${safe(`${file}:${line}:${column}  ${shown}${remark}`)}\n`;
}

/** Gathers what a run found and did, and prints it. */
export class Report {
  readonly #calls: In<Found>[] = [];
  readonly #left: In<Leftover>[] = [];
  readonly #errors: In<{ message: string }>[] = [];
  readonly #diffs: In<{ diff: Buffer }>[] = [];
  readonly #changed = new Set<string>();
  #removed = 0;

  constructor(private readonly request: Request) {}

  addCalls(path: string, found: Found[]): void {
    const file = displayName(path);
    for (const { line, column, function: owner, name, source } of found) {
      this.#calls.push({ file, line, column, function: owner, name, source });
    }
  }

  addRemoval(path: string, count: number, leftovers: Leftover[], isChanged: boolean): void {
    const file = displayName(path);
    this.#removed += count;
    if (isChanged) this.#changed.add(file);
    for (const leftover of leftovers) this.#left.push({ file, ...leftover });
  }

  addDiff(path: string, diff: Buffer): void {
    this.#diffs.push({ file: displayName(path), diff });
  }

  addError(path: string, error: unknown): void {
    const entry = { file: displayName(resolve(path)), message: causeOf(error) };
    if (this.#errors.some(({ file, message }) => file === entry.file && message === entry.message)) return;
    this.#errors.push(entry);
  }

  /** Prints the result, and returns the exit status. */
  finish(): number {
    const { json, remove, check } = this.request;
    for (const list of [this.#calls, this.#left, this.#errors, this.#diffs]) list.sort(byFile);
    if (!json)
      for (const { file, message } of this.#errors)
        write("stderr", `${safe(`dbg-scan: ${file}: ${message}`)}\n`);
    if (json) this.#printJson();
    else if (remove) this.#printRemoval();
    else this.#printList();
    if (this.#errors.length > 0) return 2;
    return (check && this.#calls.length > 0) || this.#left.some(({ kind }) => kind === "use") ? 1 : 0;
  }

  #patch(): Buffer {
    return Buffer.concat(this.#diffs.map(({ diff }) => diff));
  }

  #printJson(): void {
    const { remove, dryRun } = this.request;
    const diff = dryRun ? this.#patch().toString() : undefined;
    const result = { calls: this.#calls, errors: this.#errors, left: remove ? this.#left : undefined, diff };
    write("stdout", `${JSON.stringify(result, null, 2).replace(/^.+$|[\u2028\u2029]/gm, safe)}\n`);
  }

  #failures(): string {
    return this.#errors.length > 0 ? `; ${plural(this.#errors.length, "path")} could not be handled` : "";
  }

  #printList(): void {
    const files = new Set(this.#calls.map(({ file }) => file)).size;
    // A path that could not be read is no proof that it holds no calls.
    if (files === 0 && this.#errors.length > 0) return;
    const count = plural(this.#calls.length, "call") + (files > 0 ? ` in ${plural(files, "file")}` : "");
    write("stdout", `${this.#calls.map((call) => lineFor(call)).join("")}${count}${this.#failures()}\n`);
  }

  #printRemoval(): void {
    const { dryRun } = this.request;
    if (dryRun) {
      const diff = this.#patch();
      // A pipe gets the exact bytes, for `git apply`.
      write(
        "stdout",
        process.stdout.isTTY
          ? diff.toString().replace(/[^\n]+/g, (line) => safe(line.replace(/\r$/, "")))
          : diff,
      );
    }
    if (this.#changed.size + this.#left.length === 0 && this.#errors.length > 0) return;
    const left = this.#left.map((leftover) => lineFor(leftover, `  (${REASONS[leftover.kind]})`)).join("");
    const files = this.#changed.size > 0 ? ` from ${plural(this.#changed.size, "file")}` : "";
    const look = this.#left.length > 0 ? `; ${this.#left.length} left for a look` : "";
    const summary = `${dryRun ? "Would remove" : "Removed"} ${plural(this.#removed, "call")}${files}${look}${this.#failures()}`;
    write(dryRun ? "stderr" : "stdout", `${left}${summary}\n`);
  }
}

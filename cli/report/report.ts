import { resolve } from "node:path";
import type { Found, Leftover, Mention } from "../../syntax/outputs/source-file.js";
import { ownGlobalText } from "../../syntax/project/project.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import type { Request } from "../options/arguments.js";
import { problemOf, type Problem } from "./errors.js";
import type { Analysis } from "../analysis/analyze.js";
import { displayName } from "../files/paths.js";
import { escapeControls, write } from "./terminal.js";

/** With `staged`, it is only in the staged copy of the file. */
type In<T> = T & { file: string; staged?: true };

const LONGEST_SOURCE = 200;

const REASONS: Record<Leftover["kind"], string> = {
  effects: "kept what has effects",
  strict: "not removed: its argument would stay as a statement",
  dropped: "dropped, effects too",
  callback: "this callback only printed",
  message: "its value was its message, which stays",
  emptied: "now empty",
  unused: "now unused",
  await: "has no await left",
  directive: "a directive again",
  comment: "may no longer be needed",
  mark: "covers no call",
  use: "cannot be removed",
  "set-up": "kept for the uses that remain",
};

function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function byFile(a: In<object>, b: In<object>): number {
  return a.file < b.file ? -1 : a.file > b.file ? 1 : 0;
}

function placeOf({ file, line, column }: In<Partial<Mention>>): string {
  return line === undefined ? file : `${file}:${line}:${column}`;
}

function linesFor<T extends In<Mention>>(list: T[], remarkOn?: (entry: T) => string): string {
  return list
    .map((entry) => {
      const { source } = entry;
      const shown = source.length > LONGEST_SOURCE ? `${source.slice(0, LONGEST_SOURCE)}…` : source;
      const remark = [entry.staged && "staged", remarkOn?.(entry)].filter(Boolean).join(", ");
      return `${escapeControls(`${placeOf(entry)}  ${shown}${remark && `  (${remark})`}`)}\n`;
    })
    .join("");
}

/** All that a file has, and then what only its staged copy has. An edit may have moved a call, so its text tells it. */
function inBothCopies<T extends Mention>(file: string, working: T[] = [], staged: T[] = []): In<T>[] {
  const twins = groupBy(working, ({ source }) => source);
  return [
    ...working.map((entry) => ({ file, ...entry })),
    ...staged
      .filter(({ source }) => !twins.get(source)?.pop())
      .map((entry) => ({ file, ...entry, staged: true as const })),
  ];
}

/** Gathers what a run found and did, and prints it. */
export class Report {
  readonly #calls: In<Found>[] = [];
  readonly #unused: In<Mention>[] = [];
  readonly #left: In<Leftover>[] = [];
  readonly #errors: In<Problem>[] = [];
  readonly #diffs: In<{ diff: Buffer }>[] = [];
  readonly #notes = new Set<string>();
  readonly #changed = new Set<string>();
  #cleanedStaged = 0;

  constructor(private readonly request: Request) {}

  /** `analysis` is missing if only the `staged` copy of the file mentions us. */
  addFile(path: string, analysis: Analysis | undefined, staged?: Analysis): void {
    const file = displayName(path);
    for (const call of inBothCopies(file, analysis?.found, staged?.found)) {
      const { line, column, function: owner, name, source } = call;
      this.#calls.push({ file, line, column, function: owner, name, source, staged: call.staged });
    }
    for (const mention of analysis?.unknownMembers ?? [])
      this.addNote(
        `${placeOf({ file, ...mention })}: ${mention.source} is not ours, so that name is left alone in this file`,
      );
    if (staged?.removal?.edits.length) this.#cleanedStaged++;
    if (analysis?.removal?.edits.length || staged?.removal?.edits.length) this.#changed.add(file);
    for (const leftover of inBothCopies(file, analysis?.removal?.leftovers, staged?.removal?.leftovers))
      this.#left.push(leftover);
    if (this.request.remove) return;
    this.#unused.push(...inBothCopies(file, analysis?.unusedImports, staged?.unusedImports));
    for (const mark of analysis?.unusedMarks ?? [])
      this.addNote(`${placeOf({ file, ...mark })}: this dbg-keep covers no call`);
  }

  addForeign(name: string, path: string): void {
    this.addNote(ownGlobalText(name, displayName(path)));
  }

  addUnsure(path: string, mention: Mention): void {
    const line = linesFor([{ file: displayName(path), ...mention }], () => "may be an old call, so it stays");
    this.addNote(line.trimEnd());
  }

  addNote(message: string): void {
    this.#notes.add(message);
  }

  addRestored(path: string): void {
    this.#changed.add(displayName(path));
  }

  addDiff(path: string, diff: Buffer): void {
    this.#diffs.push({ file: displayName(path), diff });
  }

  addError(path: string, error: unknown, isOfStagedCopy = false): void {
    const entry = { file: displayName(resolve(path)), ...problemOf(error) };
    if (isOfStagedCopy) entry.message = `its staged copy: ${entry.message}`;
    if (!this.#errors.some(({ file, message }) => file === entry.file && message === entry.message))
      this.#errors.push(entry);
  }

  /** Prints the result, and returns the exit status. */
  finish(): number {
    const { json, remove, undo, check } = this.request;
    for (const list of [this.#calls, this.#unused, this.#left, this.#errors, this.#diffs]) list.sort(byFile);
    const problems = this.#errors.map((error) => `${placeOf(error)}: ${error.message}`);
    if (!json)
      for (const line of [...[...this.#notes].sort(), ...problems])
        write("stderr", `${escapeControls(`dbg-scan: ${line}`)}\n`);
    if (json) this.#printJson();
    else if (undo) this.#printUndo();
    else if (remove) this.#printRemoval();
    else this.#printList();
    if (this.#errors.length > 0) return 2;
    return (check && this.#calls.length + this.#unused.length > 0) ||
      this.#left.some(({ kind }) => kind === "use" || kind === "strict")
      ? 1
      : 0;
  }

  #patch(): Buffer {
    return Buffer.concat(this.#diffs.map(({ diff }) => diff));
  }

  #printJson(): void {
    const { remove, undo, dryRun } = this.request;
    const some = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
    const result = {
      calls: this.#calls,
      errors: this.#errors,
      left: remove ? this.#left : undefined,
      diff: dryRun ? this.#patch().toString() : undefined,
      restored: undo ? [...this.#changed].sort() : undefined,
      unusedImports: some(this.#unused),
      notes: some([...this.#notes].sort()),
    };
    write("stdout", `${JSON.stringify(result, null, 2).replace(/^.+$|[\u2028\u2029]/gm, escapeControls)}\n`);
  }

  #failures(): string {
    return this.#errors.length > 0 ? `; ${plural(this.#errors.length, "path")} could not be handled` : "";
  }

  #printUndo(): void {
    const files = [...this.#changed].sort().map((file) => `${escapeControls(file)}\n`);
    const summary =
      files.length + this.#errors.length === 0
        ? "Nothing to undo"
        : `Put the calls back in ${plural(files.length, "file")}`;
    write("stdout", `${files.join("")}${summary}${this.#failures()}\n`);
  }

  #printList(): void {
    const files = new Set(this.#calls.map(({ file }) => file)).size;
    // A path that could not be read is no proof that it holds no calls.
    if (files + this.#unused.length === 0 && this.#errors.length > 0) return;
    const count = plural(this.#calls.length, "call") + (files > 0 ? ` in ${plural(files, "file")}` : "");
    const unused = this.#unused.length > 0 ? `; ${plural(this.#unused.length, "unused import")}` : "";
    write(
      "stdout",
      `${linesFor(this.#calls)}${linesFor(this.#unused, () => "imported, but not used")}${count}${unused}${this.#failures()}\n`,
    );
  }

  #printRemoval(): void {
    const { dryRun } = this.request;
    if (dryRun) {
      const diff = this.#patch();
      // A pipe gets the exact bytes, for `git apply`.
      write(
        "stdout",
        process.stdout.isTTY
          ? diff.toString().replace(/[^\n]+/g, (line) => escapeControls(line.replace(/\r$/, "")))
          : diff,
      );
    }
    if (this.#changed.size + this.#left.length === 0 && this.#errors.length > 0) return;
    const uses = this.#left.filter(({ kind }) => kind === "use").length;
    const kept = this.#left.filter(({ kind }) => kind === "strict").length;
    const looks = this.#left.length - uses - kept;
    const files = this.#changed.size > 0 ? ` from ${plural(this.#changed.size, "file")}` : "";
    const copies = this.#cleanedStaged;
    const staged = copies > 0 ? ` (${copies} staged ${copies === 1 ? "copy" : "copies"} too)` : "";
    const done = `${dryRun ? "Would remove" : "Removed"} ${plural(this.#calls.length - uses, "call")}${files}${staged}${this.#failures()}`;
    const rest = [
      uses > 0 && `${plural(uses, "use")} must be removed by hand.`,
      kept > 0 &&
        `${plural(kept, "call")} left in place. To keep the effect, run --remove without --strict. To drop it, add --drop-args.`,
      looks > 0 &&
        `${uses + kept + this.#errors.length > 0 ? "" : "No call is left. "}${plural(looks, "place")} above ${looks === 1 ? "is" : "are"} worth a look.`,
    ].filter(Boolean);
    const others = this.#calls.filter(({ name }) => /^(?:console\.|debugger$)/.test(name));
    const lines =
      linesFor(others, () => (dryRun ? "would be removed" : "removed")) +
      linesFor(this.#left, ({ kind }) => REASONS[kind]);
    write(dryRun ? "stderr" : "stdout", `${lines}${done}${rest.length > 0 ? `. ${rest.join(" ")}` : ""}\n`);
    if (!dryRun && this.#changed.size > 0 && process.stdout.isTTY)
      write("stdout", "dbg-scan --undo puts them back.\n");
  }
}

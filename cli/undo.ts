import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodingsOf, type Decoded } from "../syntax/read/encoding.js";
import { lineStart } from "../syntax/read/lines.js";
import { readUnits } from "../syntax/read/units.js";
import { splice, type Edit } from "../syntax/tree/splice.js";
import type { FileVersion } from "./files/file-version.js";
import { problemOf } from "./report/errors.js";
import { headOf, otherIndex } from "./git/git.js";
import { IndexLocked } from "./git/index-entries.js";
import { displayName } from "./files/paths.js";
import type { Report } from "./report/report.js";
import { stagedFileOf } from "./git/staged-files.js";
import { commonParts, type Common } from "./undo/text-diff.js";
import { latestRecord, type UndoRecord } from "./undo/records.js";
import { workingFile } from "./files/working-file.js";

type Entry = UndoRecord["files"][number];

/** The edits that lead from the cleaned text back to `before`. */
function inverse(edits: Edit[], before: string): Edit[] {
  let shift = 0;
  return edits.map(({ start, end, text }) => {
    const at = start + shift;
    shift += text.length - (end - start);
    return { start: at, end: at + text.length, text: before.slice(start, end) };
  });
}

/** Where an edit of the cleaned text belongs in what that has since become, if the text that it hangs on is still there. */
function moved(edit: Edit, common: Common[], cleaned: string, current: string): Edit | undefined {
  const { start, end, text } = edit;
  const isLines = text.endsWith("\n") && start === end && (start === 0 || cleaned[start - 1] === "\n");
  const opens = text.split("(").length > text.split(")").length;
  const holding = (from: number, to: number): Common | undefined =>
    common.find((part) => part.from <= from && to <= part.from + part.length);
  const [left, right] = [holding(start - 1, end), holding(start, end + 1)];
  // `dbg(` goes with what follows it, and `)` with what it follows.
  const home = start < end ? holding(start, end) : isLines ? (right ?? left) : opens ? right : left;
  // What was first, such as the import, is first again.
  if (isLines && start === 0) return edit;
  if (!home) return undefined;
  const at = start - home.from + home.to;
  if (!isLines) return { start: at, end: at + end - start, text };
  return { start: lineStart(current, at), end: lineStart(current, at), text };
}

const sharedWith = (text: string, current: string): number =>
  commonParts(text, current).reduce((sum, { length }) => sum + 2 * length, -text.length);

/** The bytes with the removal taken back, or nothing if they never lost anything. Throws if that cannot be done. */
function restored(entry: Entry, bytes: Buffer, path: string): Buffer | undefined {
  const original = Buffer.from(entry.before, "base64");
  if (bytes.equals(original)) return undefined;
  const before = ([...decodingsOf(original)][entry.decoding] as Decoded).text;
  const decodings = [...decodingsOf(bytes)];
  const { mark, text: current, encode } = decodings[entry.decoding] ?? (decodings[0] as Decoded);
  const cleaned = splice(before, entry.edits);
  if (current === cleaned) return original;
  // The run was killed before it reached this file, which has been edited since.
  if (
    sharedWith(before, current) > sharedWith(cleaned, current) &&
    current.split("dbg").length >= before.split("dbg").length
  )
    return undefined;
  const common = commonParts(cleaned, current);
  const edits = inverse(entry.edits, before).map((edit) => moved(edit, common, cleaned, current));
  const isInOrder = edits.every((edit, index) => edit && edit.start >= (edits[index - 1]?.end ?? 0));
  if (!isInOrder) throw new Error("the code round a call has changed");
  const merged = splice(current, edits as Edit[]);
  try {
    readUnits(merged, path);
  } catch {
    throw new Error("with the calls back it would not parse");
  }
  return Buffer.concat([mark, encode(merged)]);
}

function putBack(entry: Entry, version: FileVersion): boolean {
  const bytes = restored(entry, version.read(), version.path);
  if (bytes) version.write(bytes);
  return bytes !== undefined;
}

function readRecord(path: string): UndoRecord {
  const content = JSON.parse(readFileSync(path, "utf8")) as UndoRecord;
  if (content.version !== 1)
    throw new Error("a later release of dbg-scan wrote this record, so use that one");
  return content;
}

/** Puts back what the last removal took. */
export function undo(report: Report): void {
  const latest = latestRecord();
  if (!latest) return;
  const { path, root } = latest;
  let content: UndoRecord;
  try {
    content = readRecord(path);
  } catch (error) {
    return report.addError(
      path,
      error instanceof SyntaxError
        ? new Error("this undo record is damaged; delete it to go further back")
        : error,
    );
  }
  for (const entry of content.files) {
    const file = join(root, entry.name);
    const { repository } = entry;
    const top = join(root, repository?.name ?? ".");
    const { head, index }: Pick<UndoRecord, "head" | "index"> = repository ?? content;
    // After a commit, or one that was aborted with an index of its own, today's index never held these calls.
    if (entry.isStaged && (head !== headOf(top) || index !== otherIndex(top))) continue;
    try {
      if (putBack(entry, entry.isStaged ? stagedFileOf(top, displayName(file, top)) : workingFile(file)))
        report.addRestored(file);
    } catch (error) {
      // The record stays, so that the next run can finish.
      if (error instanceof IndexLocked) return report.addError(file, error, true);
      const saved = join(
        dirname(dirname(path)),
        "not-merged",
        basename(path, ".json"),
        // One file may have had two texts.
        entry.isStaged ? "staged" : "",
        entry.name.replaceAll("../", ""),
      );
      mkdirSync(dirname(saved), { recursive: true, mode: 0o700 });
      writeFileSync(saved, Buffer.from(entry.before, "base64"), { mode: 0o600 });
      report.addError(
        file,
        new Error(`left alone: ${problemOf(error).message}. Its text before the removal is in ${saved}`),
        entry.isStaged,
      );
    }
  }
  rmSync(path);
}

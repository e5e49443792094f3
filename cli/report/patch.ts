import { isUtf8 } from "node:buffer";
import type { Edit } from "../../syntax/tree/splice.js";
import { decodingsOf, utf16Of, type Decoded } from "../../syntax/read/encoding.js";
import { lineStart } from "../../syntax/read/lines.js";
import type { FileVersion } from "../files/file-version.js";
import type { Removal } from "../analysis/analyze.js";
import { attributeOf, currentWorkTree } from "../git/git.js";
import { displayName, projectRoot } from "../files/paths.js";

// Everything here is bytes, held one to a character, so that a patch is right in any encoding.

interface Change {
  /** The first line that it replaces, from 0. */
  line: number;
  before: string[];
  after: string[];
}

const CONTEXT = 3;

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

/** The edits widened to whole lines. They come from the removal itself, so no search for differences is needed. */
function changesOf(old: string, edits: Edit[]): Change[] {
  const changes: Change[] = [];
  const endOfLine = (offset: number): number => old.indexOf("\n", offset) + 1 || old.length;
  let line = 0;
  let counted = 0;
  for (let index = 0; index < edits.length;) {
    const first = (edits[index] as Edit).start;
    const start = lineStart(old, first);
    let text = "";
    let from = start;
    let end = endOfLine(first);
    for (let edit = edits[index]; edit && (edit.start < end || end === old.length); edit = edits[++index]) {
      text += old.slice(from, edit.start) + edit.text;
      from = edit.end;
      if (from >= end) end = endOfLine(from);
    }
    line += linesOf(old.slice(counted, start)).length;
    counted = start;
    changes.push(
      trimmed({ line, before: linesOf(old.slice(start, end)), after: linesOf(text + old.slice(from, end)) }),
    );
  }
  return changes;
}

function trimmed(change: Change): Change {
  const { before, after } = change;
  while (before.length > 0 && before.at(-1) === after.at(-1)) {
    before.pop();
    after.pop();
  }
  return change;
}

function marked(sign: string, lines: string[]): string {
  return lines
    .map((line) => sign + (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`))
    .join("");
}

function hunksOf(old: string, changes: Change[]): string {
  const lines = linesOf(old);
  let patch = "";
  let shift = 0;
  for (let index = 0; index < changes.length;) {
    const start = Math.max(0, (changes[index] as Change).line - CONTEXT);
    let at = start;
    let body = "";
    let growth = 0;
    for (
      let change = changes[index];
      change && (!body || change.line - at <= CONTEXT * 2);
      change = changes[++index]
    ) {
      body +=
        marked(" ", lines.slice(at, change.line)) + marked("-", change.before) + marked("+", change.after);
      at = change.line + change.before.length;
      growth += change.after.length - change.before.length;
    }
    const end = Math.min(lines.length, at + CONTEXT);
    const range = (from: number, count: number): string => `${count === 0 ? from : from + 1},${count}`;
    patch += `@@ -${range(start, end - start)} +${range(start + shift, end - start + growth)} @@\n`;
    patch += body + marked(" ", lines.slice(at, end));
    shift += growth;
  }
  return patch;
}

/** A name as git writes it in a patch. */
function quoted(name: string): string {
  const bytes = Buffer.from(name).toString("latin1");
  const escaped = bytes.replace(
    /[^ -~]|["\\]/g,
    (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`,
  );
  return escaped === bytes ? bytes : `"${escaped}"`;
}

/** A unified diff that `git apply` takes. `name` is relative to the top of the repository. */
function diffOf(name: string, { mark, text, encode }: Decoded, edits: Edit[]): Buffer {
  const bytesOf = (part: string): string => encode(part).toString("latin1");
  let offset = mark.length;
  let from = 0;
  const inBytes = edits.map((edit) => {
    const start = offset + encode(text.slice(from, edit.start)).length;
    offset = start + encode(text.slice(edit.start, edit.end)).length;
    from = edit.end;
    return { start, end: offset, text: bytesOf(edit.text) };
  });
  const old = mark.toString("latin1") + bytesOf(text);
  const [a, b] = [quoted(`a/${name}`), quoted(`b/${name}`)];
  const end = name.includes(" ") ? "\t\n" : "\n";
  return Buffer.from(
    `diff --git ${a} ${b}\n--- ${a}${end}+++ ${b}${end}${hunksOf(old, changesOf(old, inBytes))}`,
    "latin1",
  );
}

/** Git keeps a file that has a `working-tree-encoding` as UTF-8, and that is the text which it applies a patch to. */
function asGitSees(name: string, bytes: Buffer, decoded: Decoded): Decoded {
  const top = isUtf8(bytes) && !utf16Of(bytes) ? undefined : currentWorkTree();
  const encoding = top && attributeOf(top, "working-tree-encoding", [name]).get(name);
  if (!encoding) return decoded;
  const textOf = utf16Of(bytes)
    ? String
    : (part: string) => new TextDecoder(encoding).decode(decoded.encode(part));
  return { mark: Buffer.alloc(0), text: decoded.text, encode: (part) => Buffer.from(textOf(part)) };
}

export function patchFor(
  { path, isStaged }: FileVersion,
  bytes: Buffer,
  { decoding, edits }: Removal,
): Buffer {
  const name = displayName(path, projectRoot());
  const decoded = [...decodingsOf(bytes)][decoding] as Decoded;
  return diffOf(name, isStaged ? decoded : asGitSees(name, bytes, decoded), edits);
}

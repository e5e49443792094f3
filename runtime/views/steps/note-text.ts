import { differenceText } from "../../diff/difference-text.js";
import { ABSENT } from "../../diff/mirror.js";
import type { Output } from "../../output/output.js";
import { abbreviate, type KeySet } from "../../render/abbreviate.js";
import { copyOf, Description, keyed } from "../../render/description.js";
import { escapeLine } from "../../render/escape.js";
import { typeName } from "../../render/type-name.js";
import { maskNote } from "./masked-note.js";
import type { Note } from "../../kept/notes.js";
import { descriptionOf, type Preview } from "../../kept/preview.js";

export interface NoteStyle {
  output: Output;
  /** The names of the fields to show first. */
  reads: KeySet;
}

const typeOf = (value: Preview): string =>
  value instanceof Description ? typeName(value) : value === null ? "null" : typeof value;

function valueText(value: Preview, room: number, { output, reads }: NoteStyle): string {
  const description = descriptionOf(value, output);
  return output.paint(description.items ? "plain" : description.style, abbreviate(description, room, reads));
}

/** A string that has grown is shown from near where it differs: its start would look the same each time. */
function newValueText({ from, value }: Note, room: number, style: NoteStyle): string {
  if (typeof from !== "string" || typeof value !== "string" || value.length < room - 2)
    return valueText(value, room, style);
  let same = 0;
  while (same < from.length && from[same] === value[same]) same++;
  return same > 16 ? `…${valueText(value.slice(same - 8), room - 1, style)}` : valueText(value, room, style);
}

function retypedText({ from, value }: Note): string {
  const isPrimitive = (side: Preview): boolean =>
    /^(?:string|number|bigint|boolean|symbol|undefined|null)$/.test(typeOf(side));
  const isObject = !isPrimitive(from) && !isPrimitive(value);
  if (
    from === ABSENT ||
    /^(?:undefined|null)$/.test(typeOf(from)) ||
    isObject ||
    typeOf(from) === typeOf(value)
  )
    return "";
  return ` (${typeOf(from)} → ${typeOf(value)})`;
}

function changeText({ name, from, value, isMember }: Note, room: number, { output }: NoteStyle): string {
  const side = (preview: Preview): Description | undefined =>
    preview === ABSENT ? undefined : descriptionOf(preview, output);
  const [before, after] = [side(from), side(value)];
  const to = after && !isMember ? keyed(name, copyOf(after)) : after;
  const isNamed = !after && before && !isMember && !name.endsWith("]");
  return differenceText(
    { path: name, from: isNamed ? keyed(name, copyOf(before)) : before, to },
    room,
    output.paint,
    " ",
  );
}

/** What a note says, in about `room` columns. */
export function noteText(given: Note, room: number, style: NoteStyle): string {
  const note = maskNote(given, style.output);
  const { kind, value, alias } = note;
  const { paint } = style.output;
  const name = escapeLine(note.name);
  const also = alias ? paint("note", ` (also ${escapeLine(alias)})`) : "";
  const marked = (mark: string): string =>
    paint("keyword", mark) + valueText(value, room - mark.length, style);
  switch (kind) {
    case "remark":
      return paint("note", name);
    case "threw":
      return paint("error", name);
    case "test":
      return marked(name && `${name} `);
    case "awaited":
      return marked("awaited ");
    case "yielded":
      return marked("yield ");
    case "returned":
      return marked("→ ");
    case "changed":
      return changeText(note, room, style) + also;
    default: {
      if (value === ABSENT) return name;
      const retyped = retypedText(note);
      return `${name} = ${newValueText(note, room - name.length - 3 - retyped.length, style)}${retyped && paint("error", retyped)}${also}`;
    }
  }
}

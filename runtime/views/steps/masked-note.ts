import { ABSENT } from "../../diff/mirror.js";
import type { Output } from "../../output/output.js";
import { Description } from "../../render/description.js";
import type { Note } from "../../kept/notes.js";
import { descriptionOf, type Preview } from "../../kept/preview.js";
import { mask, maskText } from "../../secrets/mask.js";

/** What a row of a trace says, with its secrets masked. */
export function maskNote(note: Note, output: Output): Note {
  const maskPreview = (value: Preview): Preview => {
    if (value === ABSENT || !(typeof value === "string" || value instanceof Description)) return value;
    const description = descriptionOf(value, output);
    const masked = mask(description, note.name);
    return masked === description ? value : masked;
  };
  const name = note.kind === "threw" ? maskText(note.name) : note.name;
  return { ...note, name, value: maskPreview(note.value), from: maskPreview(note.from) };
}

import { decodingsOf, type Decoded } from "../syntax/files/encoding.js";
import { SourceFile, type Found, type Leftover, type Mention } from "../syntax/outputs/source-file.js";
import type { Edit } from "../syntax/text/splice.js";

/** All that is needed to look at one copy of a file. It is plain data, so that another process can be asked. */
export interface Question {
  path: string;
  bytes: Buffer;
  globals: boolean;
  console: boolean;
  /** What the project's other files say. */
  isSetUp: boolean;
  foreign: string[];
  /** With `--since`, the text of the file before. */
  base?: Buffer;
  clean?: { dropArgs: boolean; keepsSetUp: boolean };
}

export interface Removal {
  bytes: Buffer;
  /** Which of the file's decodings the edits are offsets in. */
  decoding: number;
  edits: Edit[];
  leftovers: Leftover[];
}

export interface Answer {
  found: Found[];
  unusedImports: Mention[];
  idleMarks: Mention[];
  strangers: Mention[];
  setsUp: boolean;
  defines: string[];
  /** Whether it reads one of the globals: once cleaned, if it was. */
  needsGlobals: boolean;
  /** What the answer took for granted of the other files. */
  asked: { isSetUp: boolean; names: string[] };
  removal?: Removal;
}

function addedLines(base: Buffer, text: string): (line: number) => boolean {
  const { linesAdded } = require("./text-diff.js") as typeof import("./text-diff.js");
  const added = linesAdded(base.length > 0 ? (decodingsOf(base).next().value as Decoded).text : "", text);
  return (line) => added.has(line);
}

function answer(question: Question, { mark, text, encode }: Decoded, decoding: number): Answer {
  const asked: Answer["asked"] = { isSetUp: false, names: [] };
  const project = {
    isSetUp() {
      asked.isSetUp = true;
      return question.isSetUp;
    },
    defines(name: string) {
      asked.names.push(name);
      return question.foreign.includes(name);
    },
  };
  const { path, globals, base, clean } = question;
  const file = new SourceFile(text, path, {
    globals,
    console: question.console,
    project,
    selects: base && addedLines(base, text),
  });
  const { found, unusedImports, idleMarks, strangers, setsUp, defines, needsGlobals } = file;
  const facts = { found, unusedImports, idleMarks, strangers, setsUp, defines, needsGlobals, asked };
  if (!clean) return facts;
  const { text: next, edits, leftovers, needsGlobals: stillNeeds } = file.clean(clean);
  return {
    ...facts,
    needsGlobals: stillNeeds,
    removal: { bytes: Buffer.concat([mark, encode(next)]), decoding, edits, leftovers },
  };
}

/** Decodes and parses a copy, and plans its removal if asked. Writes nothing. */
export function examine(question: Question): Answer {
  let failure: unknown;
  let decoding = 0;
  for (const decoded of decodingsOf(question.bytes)) {
    try {
      return answer(question, decoded, decoding++);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

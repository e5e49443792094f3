import { decodingsOf, type Decoded } from "../../syntax/read/encoding.js";
import { SourceFile, type Found, type Leftover, type Mention } from "../../syntax/outputs/source-file.js";
import type { Edit } from "../../syntax/tree/splice.js";
import type { Range } from "../../syntax/tree/tree.js";

/** All that is needed to look at one version of a file. It is plain data, so that another process can be asked. */
export interface AnalysisInput {
  path: string;
  bytes: Buffer;
  globals: boolean;
  console: boolean;
  /** What the project's other files say. */
  isSetUp: boolean;
  foreign: string[];
  /** Whether the analysis should have `candidates`. */
  listsCandidates?: boolean;
  /** The ranges of the candidates that are to be left alone. */
  spared?: Range[];
  clean?: { dropArgs: boolean; strict?: boolean; keepsSetUp: boolean };
}

/** A use or an import, with the text on each side of it, by which it can be found in another version of its file. */
export type Candidate = Found & Range & { before: string; after: string };

const NEIGHBOURHOOD = 300;

export interface Removal {
  bytes: Buffer;
  /** Which of the file's decodings the edits are offsets in. */
  decoding: number;
  edits: Edit[];
  leftovers: Leftover[];
}

export interface Analysis {
  found: Found[];
  unusedImports: Mention[];
  unusedMarks: Mention[];
  unknownMembers: Mention[];
  setsUp: boolean;
  defines: string[];
  /** Whether it reads one of the globals: once cleaned, if it was. */
  needsGlobals: boolean;
  /** What the analysis took for granted of the other files. */
  assumed: { isSetUp: boolean; names: string[] };
  candidates?: Candidate[];
  removal?: Removal;
}

/** The nearest line with anything on it, in `lines`, with no spaces. */
const neighbourIn = (lines: string[]): string => lines.find((line) => line.trim())?.replace(/\s/g, "") ?? "";

function candidatesIn(file: SourceFile, text: string): Candidate[] {
  return file.candidates.map((candidate) => ({
    ...candidate,
    before: neighbourIn(
      text
        .slice(Math.max(0, candidate.start - NEIGHBOURHOOD), candidate.start)
        .split(/[\r\n]/)
        .reverse(),
    ),
    after: neighbourIn(
      text
        .slice(candidate.end, candidate.end + NEIGHBOURHOOD)
        .replace(/^;/, "")
        .split(/[\r\n]/),
    ),
  }));
}

function analyzeDecoded(input: AnalysisInput, decoded: Decoded, decoding: number): Analysis {
  const { mark, text, encode } = decoded;
  const assumed: Analysis["assumed"] = { isSetUp: false, names: [] };
  const project = {
    isSetUp() {
      assumed.isSetUp = true;
      return input.isSetUp;
    },
    defines(name: string) {
      assumed.names.push(name);
      return input.foreign.includes(name);
    },
  };
  const { path, globals, clean } = input;
  const spared = new Set(input.spared?.map(({ start, end }) => `${start}-${end}`));
  const file = new SourceFile(text, path, {
    globals,
    console: input.console,
    project,
    selects: ({ start, end }) => !spared.has(`${start}-${end}`),
  });
  const { found, unusedImports, unusedMarks, unknownMembers, setsUp, defines, needsGlobals } = file;
  const facts = { found, unusedImports, unusedMarks, unknownMembers, setsUp, defines, needsGlobals, assumed };
  if (input.listsCandidates) return { ...facts, candidates: candidatesIn(file, text) };
  if (!clean) return facts;
  const candidates = clean.strict ? file.candidates : [];
  const { text: next, edits, leftovers, needsGlobals: stillNeeds } = file.clean(clean);
  const staying = clean.strict ? leftovers.filter(({ kind }) => kind === "effects") : [];
  if (staying.length > 0) {
    const ranges = staying.map((leftover) => file.ranges.get(leftover) as Range);
    const inside = candidates.filter(({ start, end }) =>
      ranges.some((own) => start >= own.start && end <= own.end),
    );
    const rest = analyzeDecoded(
      { ...input, spared: [...(input.spared ?? []), ...inside], clean: { ...clean, strict: false } },
      decoded,
      decoding,
    );
    rest.removal?.leftovers.push(...staying.map((leftover): Leftover => ({ ...leftover, kind: "strict" })));
    return rest;
  }
  return {
    ...facts,
    needsGlobals: stillNeeds,
    removal: { bytes: Buffer.concat([mark, encode(next)]), decoding, edits, leftovers },
  };
}

/** Decodes and parses a version, and plans its removal if asked. Writes nothing. */
export function analyze(input: AnalysisInput): Analysis {
  let failure: unknown;
  let decoding = 0;
  for (const decoded of decodingsOf(input.bytes)) {
    try {
      return analyzeDecoded(input, decoded, decoding++);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

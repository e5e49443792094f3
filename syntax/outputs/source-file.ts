import type * as t from "@babel/types";
import { findConsoleUses } from "../find/console.js";
import type { Findings, FindOptions, Use } from "../find/find-uses.js";
import { keptUses } from "../find/keep-marks.js";
import { findInUnit, type Mention as Unparsed } from "../find/markup-uses.js";
import { directiveAbove } from "../read/directive-comments.js";
import { Lines, type Position } from "../read/lines.js";
import { foldedText, type Source } from "../read/source.js";
import { readUnits, type Unit } from "../read/units.js";
import { givesMessage, watchResidue, type Residue } from "../removal/leftovers.js";
import { removeUses } from "../removal/remove-uses.js";
import { functionName } from "../sites/function-name.js";
import { editsFor } from "../text/edits.js";
import { narrowed, splice, type Edit } from "../tree/splice.js";
import { rangeOf, rootPath, walk, type Range } from "../tree/tree.js";
import { verify } from "./verify.js";

export interface Mention extends Position {
  source: string;
}

export interface Found extends Mention {
  function: string | null;
  name: string;
}

/** Something that a removal left for a look. A `use` still needs the package, as does a call that `strict` has kept. */
export interface Leftover extends Mention {
  kind:
    | "effects"
    | "strict"
    | "use"
    | "set-up"
    | "dropped"
    | "directive"
    | "mark"
    | "comment"
    | "message"
    | Residue[0];
}

export interface Cleaned {
  text: string;
  edits: Edit[];
  leftovers: Leftover[];
  /** Whether what is left may read one of the three globals. */
  needsGlobals: boolean;
}

export interface ReadOptions extends FindOptions {
  /** Whether one of the file's `candidates` counts. The others are as if marked `dbg-keep`. */
  selects?(range: Range): boolean;
}

export interface CleanOptions {
  dropArgs?: boolean;
  keepsSetUp?: boolean;
}

interface Program {
  unit: Unit;
  findings: Findings;
  kept: Set<Use>;
  unusedMarks: t.Comment[];
  unparsed: Unparsed[];
}

/** The most that is read of a function or a loop, to show its start. */
const LONGEST_HEAD = 400;

const byPosition = (a: Position, b: Position): number => a.line - b.line || a.column - b.column;

function readsGlobals(uses: Use[], { unparsed, findings }: Program): boolean {
  return (
    findings.foreignGlobals.size > 0 ||
    uses.some(({ global }) => global) ||
    unparsed.some(({ isGlobal }) => isGlobal)
  );
}

/** The text of one file, with no byte-order mark, and the uses in it. Throws if it cannot be parsed. */
export class SourceFile {
  /** Every use but those marked `dbg-keep`, and where each is in the text. */
  readonly found: Found[];
  readonly ranges = new Map<Mention, Range>();
  readonly unusedImports: Mention[];
  /** The `dbg-keep` comments that cover nothing. */
  readonly unusedMarks: Mention[];
  /** Whether it imports `dbg-scan/global` or `dbg-scan/register`. */
  readonly setsUp: boolean;
  readonly needsGlobals: boolean;
  /** Our global names that it gives to something else. */
  readonly defines: string[];
  /** Where it uses a member that we do not have, so that the name is not taken for ours. */
  readonly unknownMembers: Mention[];
  readonly #lines: Lines;
  readonly #programs: Program[];

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly options: ReadOptions = {},
  ) {
    this.#lines = new Lines(text);
    this.#programs = readUnits(text, file).map((unit) => {
      const [findings, unparsed] = findInUnit(unit, options);
      // A mark may be there for `--console`, whether or not this run has it.
      const others =
        options.console || !text.includes("dbg-keep")
          ? []
          : findConsoleUses(unit.program, text, findings.scopes);
      const marked = [...findings.uses, ...others].sort(
        (a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start,
      );
      const [kept, unusedMarks] = keptUses(unit.program, marked, unit.source, this.#lines);
      for (const use of findings.uses) if (!this.#selects(rangeOf(use.path.node))) kept.add(use);
      return { unit, findings, kept, unusedMarks, unparsed };
    });
    const all = <T>(of: (program: Program) => T[]): T[] => this.#programs.flatMap(of);
    const mentions = (of: (program: Program) => (t.Node | t.Comment)[]): Mention[] =>
      all((program) => of(program).map((node) => this.#mention(rangeOf(node), program.unit.source)));
    this.found = all((program) => this.#foundIn(program)).sort(byPosition);
    this.unusedImports = mentions(({ findings, unparsed }) =>
      [...findings.imports].flatMap(([{ local, path }, uses]) =>
        local &&
        uses.length === 0 &&
        this.#selects(rangeOf(path.node)) &&
        !unparsed.some((use) => use.local === local.name)
          ? [local]
          : [],
      ),
    );
    this.unusedMarks = mentions(({ unusedMarks }) =>
      unusedMarks.filter((mark) => this.#selects(rangeOf(mark))),
    );
    this.unknownMembers = mentions(({ findings }) =>
      [...findings.foreignGlobals.values()].flatMap((node) => node ?? []),
    );
    this.setsUp = all(({ findings }) => [...findings.imports.keys()]).some(({ setsUp }) => setsUp);
    this.needsGlobals = this.#programs.some((program) => readsGlobals(program.findings.uses, program));
    this.defines = all(({ findings }) => [...findings.defines]);
  }

  /** All that a listing or a removal could take: uses, imports and marks. Ask before `clean`. */
  get candidates(): (Found & Range)[] {
    return this.#programs.flatMap(({ findings, unusedMarks, unparsed, unit: { source } }) => {
      const candidate = (range: Range, name: string, owner?: string): Found & Range => ({
        ...this.#mention(range, source),
        start: range.start,
        end: range.end,
        name,
        function: owner ?? null,
      });
      return [
        ...findings.uses.map(({ name, path }) =>
          candidate(rangeOf(path.node), name, functionName(path, source)),
        ),
        ...unparsed.map((use) => candidate(use, use.name)),
        ...[...findings.imports.keys()].map(({ path }) => candidate(rangeOf(path.node), "import")),
        ...unusedMarks.map((mark) => candidate(rangeOf(mark), "dbg-keep")),
      ];
    });
  }

  /** The comments of its scripts, in order. */
  get comments(): t.Comment[] {
    return this.#programs
      .flatMap(({ unit }) => unit.source.comments)
      .sort((a, b) => rangeOf(a).start - rangeOf(b).start);
  }

  #selects(range: Range): boolean {
    return this.options.selects?.(range) ?? true;
  }

  #mention(range: Range, source: Source): Mention {
    const isComment = this.text.startsWith("//", range.start);
    const { line, column } = this.#lines.positionOf(range.start);
    const text = isComment ? this.text.slice(range.start, range.end) : foldedText(source, range);
    const mention = { line, column, source: text };
    this.ranges.set(mention, range);
    return mention;
  }

  #foundIn({ findings, kept, unparsed, unit: { source } }: Program): Found[] {
    const found = (range: Range, name: string, owner?: string): Found =>
      Object.assign(this.#mention(range, source), { function: owner ?? null, name });
    return [
      ...findings.uses
        .filter((use) => !kept.has(use))
        .map(({ name, path }) => found(rangeOf(path.node), name, functionName(path, source))),
      ...unparsed.filter((range) => this.#selects(range)).map((use) => found(use, use.name)),
    ];
  }

  /** The text with the uses removed. It rewrites the trees, so it can be called once. Throws if the check fails. */
  clean(options: CleanOptions = {}): Cleaned {
    const results = this.#programs.map((program) => this.#cleanProgram(program, options));
    const edits = narrowed(
      results.flatMap((result) => result.edits).sort((a, b) => a.start - b.start),
      this.text,
    );
    const text = splice(this.text, edits);
    const units = this.#programs.map(({ unit }) => unit);
    if (edits.length > 0) verify(this.text, edits, this.file, units, results[0]?.touched ?? new Set());
    const leftovers = results
      .flatMap((result) => result.leftovers)
      .concat(this.unusedMarks.map((mark) => ({ kind: "mark", ...mark })));
    return {
      text,
      edits,
      leftovers: leftovers.sort(byPosition),
      needsGlobals: results.some(({ needsGlobals }) => needsGlobals),
    };
  }

  #cleanProgram(program: Program, options: CleanOptions): Omit<Cleaned, "text"> & { touched: Set<t.Node> } {
    const { unit, findings, kept, unparsed } = program;
    const { source } = unit;
    const staying = findings.uses.filter((use) => kept.has(use) || use.kind === "other");
    const going = findings.uses.filter(
      (use) => !kept.has(use) && (use.kind === "call" || use.kind === "callback"),
    );
    const keepsSetUp = options.keepsSetUp || readsGlobals(staying, program);
    const messages = going.filter(givesMessage).map(({ path }) => rangeOf(path.node));
    const residueAfter = watchResidue(findings, going, this.text);
    const { changes, notes, remaining } = removeUses(findings, {
      file: this.file,
      dropArgs: options.dropArgs,
      usedElsewhere: new Set(unparsed.map(({ local }) => local)),
      // An import that was there before is not this change's to take, unless the change leaves it with no use.
      keepsImport: (found, references) => references.length === 0 && !this.#selects(rangeOf(found.path.node)),
      keepsSetUp,
      kept,
      source,
      isSvelte: unit.part?.framework === "svelte",
      isTyped: unit.options.plugins?.flat().includes("typescript"),
    });
    const leftover = (kind: Leftover["kind"], range: Range): Leftover => {
      const own = { kind, ...this.#mention(range, source) };
      this.ranges.set(own, range);
      return own;
    };
    const replaced = new Set(changes.replaced.values());
    const unwrapped = going.filter(({ path }) => replaced.has(path.node));
    const setUps = [...findings.imports.keys()].filter(({ setsUp }) => setsUp && keepsSetUp);
    const alive = new Set<t.Node>();
    const residue = residueAfter();
    if (residue.length > 0) walk(rootPath(unit.program), ({ node }) => void alive.add(node));
    // Whether the error that it expects came from the call, only the compiler knows.
    const expecting = new Set(
      unwrapped.flatMap(({ path }) => directiveAbove(rangeOf(path.node).start, source) ?? []),
    );
    return {
      edits: editsFor(findings.program, changes, source),
      touched: changes.touched,
      needsGlobals: readsGlobals(remaining, program),
      leftovers: [
        ...notes.map(([kind, node]) => leftover(kind, rangeOf(node))),
        ...unwrapped
          .filter(({ kind }) => kind === "callback")
          .map(({ path }) => leftover("callback", rangeOf(path.node))),
        ...remaining.filter((use) => !kept.has(use)).map(({ path }) => leftover("use", rangeOf(path.node))),
        ...unparsed.filter((range) => this.#selects(range)).map((range) => leftover("use", range)),
        ...messages.map((range) => leftover("message", range)),
        ...setUps.map(({ path }) => leftover("set-up", rangeOf(path.node))),
        ...[...expecting]
          .filter(({ value }) => value.includes("@ts-expect-error"))
          .map((comment) => leftover("comment", rangeOf(comment))),
        ...residue.flatMap(([kind, node]) => {
          const { start, end } = rangeOf(node);
          return alive.has(node) ? [leftover(kind, { start, end: Math.min(end, start + LONGEST_HEAD) })] : [];
        }),
      ],
    };
  }
}

import type { Findings, FindOptions, Use } from "../find/find-uses.js";
import { functionName } from "../sites/function-name.js";
import { keptUses } from "../find/keep-marks.js";
import { Lines, type Position } from "../read/lines.js";
import { findInUnit, type Mention as MarkupUse } from "../find/markup-uses.js";
import { readUnits, type Unit } from "../read/units.js";
import { isEmptied } from "../text/island-edits.js";
import { islandsOf } from "../tree/island.js";
import { removeUses } from "../removal/remove-uses.js";
import { foldedText, type Source } from "../read/source.js";
import { editsFor } from "../text/edits.js";
import { isSameTree } from "../tree/same-tree.js";
import { splice, type Edit } from "../text/splice.js";
import { rangeOf, type Range } from "../tree/tree.js";

export interface Mention extends Position {
  source: string;
}

export interface Found extends Mention {
  function: string | null;
  name: string;
}

/** Something that a removal left for a look. A `use` still needs the package. */
export interface Leftover extends Mention {
  kind: "effects" | "callback" | "use" | "set-up";
}

export interface Cleaned {
  text: string;
  edits: Edit[];
  leftovers: Leftover[];
  /** Whether what is left reads one of the three globals. */
  needsGlobals: boolean;
}

export interface CleanOptions {
  dropArgs?: boolean;
  keepsSetUp?: boolean;
}

interface Program {
  unit: Unit;
  source: Source;
  findings: Findings;
  kept: Set<Use>;
  inMarkup: MarkupUse[];
}

const byPosition = (a: Position, b: Position): number => a.line - b.line || a.column - b.column;

/** The text of one file, with no byte-order mark, and the uses in it. Throws if it cannot be parsed. */
export class SourceFile {
  /** Every use but those marked `dbg-keep`. */
  readonly found: Found[];
  /** Whether it imports `dbg-scan/global` or `dbg-scan/register`. */
  readonly setsUp: boolean;
  readonly needsGlobals: boolean;
  readonly #lines: Lines;
  readonly #programs: Program[];

  constructor(
    private readonly text: string,
    private readonly file: string,
    { globals = true }: FindOptions = {},
  ) {
    this.#lines = new Lines(text);
    this.#programs = readUnits(text, file).map((unit) => {
      const { source } = unit;
      const [findings, inMarkup] = findInUnit(unit, { globals });
      return { unit, source, findings, kept: keptUses(findings.uses, source, this.#lines), inMarkup };
    });
    this.found = this.#programs.flatMap((program) => this.#foundIn(program)).sort(byPosition);
    this.setsUp = this.#programs.some(({ findings }) =>
      [...findings.imports.keys()].some(({ setsUp }) => setsUp),
    );
    this.needsGlobals = this.#programs.some(({ findings, inMarkup }) =>
      readsGlobals(findings.uses, inMarkup),
    );
  }

  #mention(range: Range, source: Source): Mention {
    return { ...this.#lines.positionOf(range.start), source: foldedText(source, range) };
  }

  #foundIn({ findings, kept, inMarkup, source }: Program): Found[] {
    const inScripts = findings.uses
      .filter((use) => !kept.has(use))
      .map(({ name, path }) => ({
        ...rangeOf(path.node),
        name,
        function: functionName(path, source) ?? null,
      }));
    return [...inScripts, ...inMarkup.map((use) => ({ ...use, function: null }))].map((use) => ({
      ...this.#mention(use, source),
      function: use.function,
      name: use.name,
    }));
  }

  /** The text with the uses removed. It rewrites the trees, so it can be called once. Throws if the check fails. */
  clean(options: CleanOptions = {}): Cleaned {
    const results = this.#programs.map((program) => this.#cleanProgram(program, options));
    const edits = results.flatMap((result) => result.edits).sort((a, b) => a.start - b.start);
    const text = splice(this.text, edits);
    if (edits.length > 0) this.#verify(text);
    return {
      text,
      edits,
      leftovers: results.flatMap(({ leftovers }) => leftovers).sort(byPosition),
      needsGlobals: results.some(({ needsGlobals }) => needsGlobals),
    };
  }

  #cleanProgram(
    { unit, findings, source, kept, inMarkup }: Program,
    options: CleanOptions,
  ): Omit<Cleaned, "text"> {
    const keepsSetUp =
      options.keepsSetUp ||
      readsGlobals([...kept, ...findings.uses.filter(({ kind }) => kind === "other")], inMarkup);
    const { changes, keptEffects, remaining } = removeUses(findings, {
      file: this.file,
      dropArgs: options.dropArgs,
      usedElsewhere: new Set(inMarkup.map(({ local }) => local)),
      keepsSetUp,
      kept,
      source,
      isSvelte: unit.part?.framework === "svelte",
    });
    const leftover = (kind: Leftover["kind"], range: Range): Leftover => ({
      kind,
      ...this.#mention(range, source),
    });
    const replaced = new Set(changes.replaced.values());
    const callbacks = findings.uses.filter(
      ({ kind, path }) => kind === "callback" && replaced.has(path.node),
    );
    const setUps = [...findings.imports.keys()].filter(({ setsUp }) => setsUp && keepsSetUp);
    return {
      edits: editsFor(findings.program, changes, source),
      needsGlobals: readsGlobals(remaining, inMarkup),
      leftovers: [
        ...keptEffects.map((node) => leftover("effects", rangeOf(node))),
        ...callbacks.map(({ path }) => leftover("callback", rangeOf(path.node))),
        ...remaining.filter((use) => !kept.has(use)).map(({ path }) => leftover("use", rangeOf(path.node))),
        ...inMarkup.map((range) => leftover("use", range)),
        ...setUps.map(({ path }) => leftover("set-up", rangeOf(path.node))),
      ],
    };
  }

  /** The new text must parse to the very tree that the removal made. */
  #verify(text: string): void {
    let units: Unit[] = [];
    try {
      const { part, options } = this.#programs[0]?.unit ?? {};
      units = readUnits(text, this.file, part ? undefined : options);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
    const matches = ({ unit: { program, part } }: Program, index: number): boolean => {
      // A handler that was left with nothing to do has gone with its attribute.
      const planned = part
        ? { ...program, markup: islandsOf(program).filter((island) => !isEmptied(island)) }
        : program;
      return isSameTree((units[index] as Unit).program, planned);
    };
    if (units.length !== this.#programs.length || !this.#programs.every(matches)) {
      throw new Error("removal would change its meaning, so it was left alone; remove its calls by hand");
    }
  }
}

function readsGlobals(uses: Use[], inMarkup: MarkupUse[]): boolean {
  return uses.some(({ global }) => global) || inMarkup.some(({ isGlobal }) => isGlobal);
}

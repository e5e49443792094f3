import { ownGlobalsIn } from "../syntax/project/project.js";
import { groupBy } from "../syntax/tree/group-by.js";
import type { Request } from "./options/arguments.js";
import type { FileVersion } from "./files/file-version.js";
import { patchFor } from "./report/patch.js";
import { analyzeSafely } from "./analysis/analyze-safely.js";
import type { Analysis, AnalysisInput } from "./analysis/analyze.js";
import { findFiles } from "./files/find-files.js";
import type { Report } from "./report/report.js";
import { projectRoot } from "./files/paths.js";
import { checkHiddenCalls } from "./git/lint-staged.js";
import { writeStaged } from "./git/staged-files.js";
import type { Change } from "./undo/records.js";
import { workingFile } from "./files/working-file.js";
import type { Since } from "./since/since.js";

interface Analyzed {
  version: FileVersion;
  input: AnalysisInput;
  analysis: Analysis;
}

/**
 * Analyzes versions as they are found, on the guess that no other file bears on them. Once all are known, those for which
 * the guess was wrong are analyzed again. Only then is anything written. One that fails is reported, and the others go on.
 */
export class Scan {
  #analyzed: Analyzed[] = [];
  /** The first version of each file that was read, with its analysis unless that failed. */
  readonly #firstVersions = new Map<string, { bytes: Buffer; analysis?: Analysis }>();
  /** Whether a file that could not be read may still need the globals. */
  #hasFailed = false;

  constructor(
    private readonly request: Request,
    private readonly report: Report,
    private readonly since?: Since,
  ) {}

  handle(version: FileVersion): void {
    const { importedOnly, remove, dropArgs, strict } = this.request;
    this.#attempt(version, () => {
      const bytes = version.read();
      const { spared, unsure = [] } = this.since?.judge(version.path, bytes) ?? {};
      for (const call of unsure) this.report.addUnsure(version.path, call);
      const input: AnalysisInput = {
        path: version.path,
        bytes,
        globals: !importedOnly,
        console: this.request.console,
        isSetUp: false,
        foreign: [],
        spared,
        clean: remove ? { dropArgs, strict, keepsSetUp: true } : undefined,
      };
      const first = this.#firstVersions.get(version.path);
      // The two copies of a file are mostly the same.
      if (first?.bytes.equals(bytes)) {
        if (first.analysis) this.#analyzed.push({ version, input, analysis: first.analysis });
        return;
      }
      this.#firstVersions.set(version.path, { bytes });
      const analysis = analyzeSafely(input);
      this.#firstVersions.set(version.path, { bytes, analysis });
      this.#analyzed.push({ version, input, analysis });
    });
  }

  async finish(): Promise<void> {
    const all = (): Analysis[] => this.#analyzed.map(({ analysis }) => analysis);
    const foreign = this.#foreignGlobals();
    const isSetUpAssumed = all().some(({ assumed }) => assumed.isSetUp);
    const mayDropSetUp =
      this.request.remove && !this.request.importedOnly && all().some(({ setsUp }) => setsUp);
    const others =
      mayDropSetUp || (isSetUpAssumed && !all().some(({ setsUp }) => setsUp)) ? await this.#others() : [];
    const isSetUp = [...all(), ...others].some(({ setsUp }) => setsUp);
    this.#again(
      ({ assumed }) => (assumed.isSetUp && isSetUp) || assumed.names.some((name) => foreign.includes(name)),
      { isSetUp, foreign },
    );
    if (mayDropSetUp && !this.#hasFailed && ![...all(), ...others].some(({ needsGlobals }) => needsGlobals))
      this.#again(({ setsUp }) => setsUp, {
        isSetUp,
        foreign,
        clean: { dropArgs: this.request.dropArgs, strict: this.request.strict, keepsSetUp: false },
      });
    this.#conclude();
  }

  /** Of the global names that were taken for ours, those that the project gives to something else. */
  #foreignGlobals(): string[] {
    const assumed = new Set(this.#analyzed.flatMap(({ analysis }) => analysis.assumed.names));
    return [...assumed].filter((name) => {
      // A file that was named may be ignored, or be outside the project.
      const definer =
        this.#analyzed.find(({ analysis }) => analysis.defines.includes(name))?.version.path ??
        ownGlobalsIn(projectRoot()).get(name);
      if (definer) this.report.addForeign(name, definer);
      return definer !== undefined;
    });
  }

  #fail(version: FileVersion, error: unknown): void {
    this.#hasFailed = true;
    this.report.addError(version.path, error, version.isStaged && !this.request.staged);
  }

  #attempt(version: FileVersion, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.#fail(version, error);
      return false;
    }
  }

  #again(isAffected: (analysis: Analysis) => boolean, facts: Partial<AnalysisInput>): void {
    this.#analyzed = this.#analyzed.filter((item) =>
      this.#attempt(item.version, () => {
        if (isAffected(item.analysis)) item.analysis = analyzeSafely({ ...item.input, ...facts });
      }),
    );
  }

  /** The rest of the project, whichever paths were asked for, as it stands. */
  async #others(): Promise<Analysis[]> {
    const analyses: Analysis[] = [];
    const known = new Set(this.#analyzed.map(({ version }) => version.path));
    const onFound = (path: string): void => {
      try {
        if (!known.has(path))
          analyses.push(
            analyzeSafely({
              path,
              bytes: workingFile(path).read(),
              globals: true,
              console: false,
              isSetUp: true,
              foreign: [],
            }),
          );
      } catch {
        this.#hasFailed = true;
      }
    };
    await findFiles({
      paths: [projectRoot()],
      ignore: [],
      gitignore: true,
      words: [],
      onFound,
      onError: () => {},
    });
    return analyses;
  }

  #conclude(): void {
    const { request, report } = this;
    this.#analyzed = this.#analyzed.filter(({ version, input, analysis: { removal } }) =>
      this.#attempt(version, () => removal && checkHiddenCalls(version.path, input.bytes, removal.bytes)),
    );
    const changes = this.#analyzed.flatMap(({ version, input, analysis: { removal } }): Change[] =>
      removal?.edits.length ? [{ version, before: input.bytes, removal }] : [],
    );
    const records =
      changes.length > 0 && !request.dryRun
        ? (require("./undo/records.js") as typeof import("./undo/records.js"))
        : undefined;
    const settle = records?.record(changes, (message) => report.addNote(message));
    const failed = request.dryRun ? [] : this.#write(changes);
    settle?.(failed);
    for (const [path, versions] of groupBy(this.#analyzed, ({ version }) => version.path)) {
      const done = versions.filter(({ version }) => !failed.some((change) => change.version === version));
      // Under `--staged`, the staged copy is the one to report.
      const main = done.find(({ version }) => Boolean(version.isStaged) === request.staged);
      const staged = request.staged ? undefined : done.find(({ version }) => version.isStaged);
      const shown = main ?? (request.staged ? done[0] : undefined);
      report.addFile(path, shown?.analysis, staged?.analysis);
      const edited = [shown, staged].find((item) => item?.analysis.removal?.edits.length);
      if (request.dryRun && edited?.analysis.removal)
        report.addDiff(path, patchFor(edited.version, edited.input.bytes, edited.analysis.removal));
    }
  }

  /** Gives the changes that were not made. A file keeps its calls if its staged copy does, so that it does not look clean. */
  #write(changes: Change[]): Change[] {
    const failures = writeStaged(changes.map(({ version, removal }) => [version, removal.bytes]));
    for (const [version, error] of failures) this.#fail(version, error);
    const held = new Set([...failures.keys()].map(({ path }) => path));
    return changes.filter(
      ({ version, removal }) =>
        held.has(version.path) ||
        (!version.isStaged && !this.#attempt(version, () => version.write(removal.bytes))),
    );
  }
}

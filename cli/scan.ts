import type { Request } from "./options/arguments.js";
import type { FileVersion } from "./files/file-version.js";
import { patchFor } from "./report/patch.js";
import { analyzeSafely } from "./analysis/analyze-safely.js";
import type { Analysis, AnalysisInput } from "./analysis/analyze.js";
import { findFiles } from "./files/find-files.js";
import type { Report } from "./report/report.js";
import { projectRoot } from "./files/paths.js";
import { writeTogether } from "./git/staged-files.js";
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
  readonly #staged = new Map<string, Analyzed>();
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
      // A working version is mostly the same as the staged one.
      const twin = this.#staged.get(version.path);
      const item = {
        version,
        input,
        analysis: twin?.input.bytes.equals(input.bytes) ? twin.analysis : analyzeSafely(input),
      };
      this.#analyzed.push(item);
      if (version.isStaged) this.#staged.set(version.path, item);
    });
  }

  async finish(): Promise<void> {
    const all = (): Analysis[] => this.#analyzed.map(({ analysis }) => analysis);
    const definers = this.#analyzed.filter(({ analysis }) => analysis.defines.length > 0);
    const foreign = [...new Set(definers.flatMap(({ analysis }) => analysis.defines))];
    const isSetUpAssumed = all().some(({ assumed }) => assumed.isSetUp);
    const mayDropSetUp =
      this.request.remove && !this.request.importedOnly && all().some(({ setsUp }) => setsUp);
    const others =
      mayDropSetUp || (isSetUpAssumed && !all().some(({ setsUp }) => setsUp)) ? await this.#others() : [];
    const isSetUp = [...all(), ...others].some(({ setsUp }) => setsUp);
    for (const name of foreign.filter((name) => all().some(({ assumed }) => assumed.names.includes(name))))
      this.report.addForeign(
        name,
        (definers.find(({ analysis }) => analysis.defines.includes(name)) as Analyzed).version.path,
      );
    this.#again(
      ({ assumed }) => (assumed.isSetUp && isSetUp) || assumed.names.some((name) => foreign.includes(name)),
      { isSetUp, foreign },
    );
    // The working version of a staged file comes second, and has the last word.
    const latest = new Map(this.#analyzed.map(({ version, analysis }) => [version.path, analysis]));
    if (
      mayDropSetUp &&
      !this.#hasFailed &&
      ![...latest.values(), ...others].some(({ needsGlobals }) => needsGlobals)
    )
      this.#again(({ setsUp }) => setsUp, {
        isSetUp,
        foreign,
        clean: { dropArgs: this.request.dropArgs, strict: this.request.strict, keepsSetUp: false },
      });
    this.#conclude();
  }

  #attempt(version: FileVersion, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.#hasFailed = true;
      this.report.addError(version.path, error);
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
    const changes = this.#analyzed.flatMap(({ version, input, analysis: { removal } }): Change[] =>
      removal?.edits.length ? [{ version, before: input.bytes, removal }] : [],
    );
    const records =
      changes.length > 0 && !request.dryRun
        ? (require("./undo/records.js") as typeof import("./undo/records.js"))
        : undefined;
    const settle = records?.record(changes, (message) => report.addNote(message));
    const written = writeTogether(
      request.dryRun ? [] : changes.map(({ version, removal }) => [version, removal.bytes]),
    );
    const failed = changes.filter(
      ({ version, removal }) =>
        !request.dryRun &&
        !written.has(version) &&
        !this.#attempt(version, () => version.write(removal.bytes)),
    );
    settle?.(failed);
    const counted = new Set<string>();
    for (const { version, input, analysis } of this.#analyzed) {
      if (counted.has(version.path) || failed.some((change) => change.version === version)) continue;
      counted.add(version.path);
      report.addFile(version.path, analysis);
      if (request.dryRun && analysis.removal?.edits.length)
        report.addDiff(version.path, patchFor(version, input.bytes, analysis.removal));
    }
  }
}

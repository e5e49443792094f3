import type { Request } from "./arguments.js";
import type { Copy } from "./copy.js";
import { diffOf } from "./diff.js";
import { findFiles } from "./find-files.js";
import { openCopy, type Opened } from "./open-copy.js";
import type { Report } from "./report.js";
import { displayName, projectRoot } from "./selection.js";
import { workingCopy } from "./working-copy.js";

/** Lists or cleans copies as they are found. One that fails is reported, and the others are still handled. */
export class Handler {
  /** For each file that was cleaned, whether it still reads a global. */
  readonly #cleaned = new Map<string, boolean>();
  /** Files that import the globals. Whether that import may go depends on all the others, so they come last. */
  readonly #waiting: Copy[] = [];

  constructor(
    private readonly request: Request,
    private readonly report: Report,
  ) {}

  handle(copy: Copy): void {
    this.#attempt(copy, (opened) => {
      if (!this.request.remove) this.report.addCalls(copy.path, opened.file.found);
      else if (opened.file.setsUp) this.#waiting.push(copy);
      else this.#clean(copy, opened, false);
    });
  }

  async finish(): Promise<void> {
    if (this.#waiting.length === 0) return;
    let keepsSetUp = this.request.importedOnly;
    const onFound = (path: string): void => void (keepsSetUp ||= this.#needsGlobals(path));
    // The whole project counts, whichever paths were asked for.
    if (!keepsSetUp)
      await findFiles({ paths: [projectRoot()], ignore: [], gitignore: true, onFound, onError: () => {} });
    for (const copy of this.#waiting) this.#attempt(copy, (opened) => this.#clean(copy, opened, keepsSetUp));
  }

  #attempt(copy: Copy, use: (opened: Opened) => void): void {
    try {
      const opened = openCopy(copy, !this.request.importedOnly);
      if (opened) use(opened);
    } catch (error) {
      this.report.addError(copy.path, error);
    }
  }

  #clean(copy: Copy, { decoded, file }: Opened, keepsSetUp: boolean): void {
    const { request, report } = this;
    const { text, edits, leftovers, needsGlobals } = file.clean({ dropArgs: request.dropArgs, keepsSetUp });
    const isChanged = edits.length > 0;
    if (isChanged && !request.dryRun) copy.write(Buffer.concat([decoded.mark, decoded.encode(text)]));
    // The working copy of a staged file comes second. It has the last word here, but is not counted again.
    const isCounted = this.#cleaned.has(copy.path);
    this.#cleaned.set(copy.path, needsGlobals);
    if (isCounted) return;
    if (isChanged && request.dryRun)
      report.addDiff(copy.path, diffOf(displayName(copy.path, projectRoot()), decoded, edits));
    report.addCalls(copy.path, file.found);
    const remaining = leftovers.filter(({ kind }) => kind === "use").length;
    report.addRemoval(copy.path, file.found.length - remaining, leftovers, isChanged);
  }

  #needsGlobals(path: string): boolean {
    if (this.#cleaned.has(path)) return this.#cleaned.get(path) === true;
    try {
      const file = openCopy(workingCopy(path), true)?.file;
      const willBeCleaned = this.#waiting.some((copy) => copy.path === path);
      return (willBeCleaned ? file?.clean() : file)?.needsGlobals === true;
    } catch {
      // What cannot be read may hold a call.
      return true;
    }
  }
}

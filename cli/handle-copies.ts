import type { Request } from "./arguments.js";
import type { Copy } from "./copy.js";
import { diffOf } from "./diff.js";
import { findFiles } from "./find-files.js";
import { openCopy, type Opened } from "./open-copy.js";
import type { Report } from "./report.js";
import { displayName, projectRoot } from "./selection.js";
import { showProgress } from "./terminal.js";
import { workingCopy } from "./working-copy.js";

interface Run {
  request: Request;
  report: Report;
  /** Files that have been reported. The working copy of a staged file is cleaned without being counted again. */
  reported: Set<string>;
  /** For each file that was cleaned, whether it still reads a global. */
  cleaned: Map<string, boolean>;
}

function clean(copy: Copy, { decoded, file }: Opened, keepsSetUp: boolean, run: Run): void {
  const { request, report, reported, cleaned } = run;
  const { text, edits, leftovers, needsGlobals } = file.clean({ dropArgs: request.dropArgs, keepsSetUp });
  const isChanged = edits.length > 0;
  if (isChanged && !request.dryRun) copy.write(Buffer.concat([decoded.mark, decoded.encode(text)]));
  // The working copy comes after the staged one, and has the last word.
  cleaned.set(copy.path, needsGlobals);
  if (reported.has(copy.path)) return;
  reported.add(copy.path);
  if (isChanged && request.dryRun)
    report.addDiff(diffOf(displayName(copy.path, projectRoot()), decoded, edits));
  report.addCalls(copy.path, file.found);
  report.addRemoval(
    copy.path,
    file.found.length - leftovers.filter(({ kind }) => kind === "use").length,
    leftovers,
    isChanged,
  );
}

/** Whether any file of the project, asked for or not, will still need `import "dbg-scan/global"`. */
async function areGlobalsNeeded(waiting: Copy[], { request, cleaned }: Run): Promise<boolean> {
  if (request.importedOnly) return true;
  const paths = await findFiles({ paths: [projectRoot()], ignore: [], gitignore: true, onError: () => {} });
  return paths.some((path) => {
    try {
      const file = cleaned.has(path) ? undefined : openCopy(workingCopy(path), true)?.file;
      const willBeCleaned = waiting.some((copy) => copy.path === path);
      return cleaned.get(path) ?? (willBeCleaned ? file?.clean().needsGlobals : file?.needsGlobals);
    } catch {
      // What cannot be read may hold a call.
      return true;
    }
  });
}

/** Lists or cleans each copy. One that fails is reported, and the others are still handled. */
export async function handleCopies(copies: Copy[], request: Request, report: Report): Promise<void> {
  const run: Run = { request, report, reported: new Set(), cleaned: new Map() };
  const attempt = (copy: Copy, handle: (opened: Opened) => void): void => {
    try {
      const opened = openCopy(copy, !request.importedOnly);
      if (opened) handle(opened);
    } catch (error) {
      report.addError(copy.path, error);
    }
  };
  const waiting: Copy[] = [];
  // Each copy holds its bytes until it is let go of, so the list is used up as the work goes on.
  for (let left = copies.reverse().length; left > 0; left--) {
    const copy = copies.pop() as Copy;
    showProgress(() => `${left} files to go`);
    attempt(copy, (opened) => {
      if (!request.remove) report.addCalls(copy.path, opened.file.found);
      else if (opened.file.setsUp) waiting.push(copy);
      else clean(copy, opened, false, run);
    });
  }
  const keepsSetUp = waiting.length > 0 && (await areGlobalsNeeded(waiting, run));
  for (const copy of waiting) attempt(copy, (opened) => clean(copy, opened, keepsSetUp, run));
}

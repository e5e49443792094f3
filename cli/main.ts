import { lstatSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { repositoryAround } from "../syntax/project/repository.js";
import { version } from "../package.json";
import { parseArguments, type Request } from "./options/arguments.js";
import type { FileVersion } from "./files/file-version.js";
import { problemOf, UsageError } from "./report/errors.js";
import { findFiles, type Search } from "./files/find-files.js";
import { Scan } from "./scan.js";
import { Report } from "./report/report.js";
import { Since } from "./since/since.js";
import { currentWorkTree } from "./git/git.js";
import { findStaged, stagedCopiesIn } from "./git/staged-files.js";
import { QUIET_FOR, escapeControls, showProgress, write } from "./report/terminal.js";
import { workingFile } from "./files/working-file.js";

/** What a file must mention, beside our names, to be worth parsing. */
const wordsFor = (request: Request): string[] => (request.console ? ["console", "debugger"] : []);

/** The files in scope, and then their staged copies, which are what a commit would take. */
async function findBothCopies(given: Search, onVersion: (version: FileVersion) => void): Promise<void> {
  const search = { ...given, paths: given.paths.length > 0 ? given.paths : ["."] };
  const repositories = new Set([currentWorkTree()]);
  await findFiles({
    ...search,
    onRepository: (top) => repositories.add(top),
    onFound(path) {
      repositories.add(repositoryAround(dirname(path)));
      search.onFound(path);
    },
  });
  for (const top of repositories) {
    try {
      if (top) stagedCopiesIn(top, search).forEach(onVersion);
    } catch (error) {
      search.onError(top as string, error);
    }
  }
}

async function findVersions(
  request: Request,
  report: Report,
  onVersion: (version: FileVersion) => void,
): Promise<void> {
  const search: Search = {
    ...request,
    words: wordsFor(request),
    onFound: (path) => onVersion(workingFile(path)),
    onError: (path, error) => report.addError(path, error),
    onProgress: (count) => count % 16 === 1 && showProgress(() => `Searching: file ${count}`),
  };
  if (!request.staged) return findBothCopies(search, onVersion);
  const { paths, versions } = findStaged(search);
  versions.forEach(onVersion);
  if (!request.remove || request.keepWorktree || request.dryRun) return;
  await findFiles({
    ...search,
    paths: paths.filter((path) => lstatSync(path, { throwIfNoEntry: false })?.isFile()),
  });
}

async function main(): Promise<number> {
  const request = parseArguments(process.argv.slice(2), version);
  if (typeof request === "string") {
    write("stdout", `${request}\n`);
    return 0;
  }
  if (request.command.length > 0) return (require("./run.js") as typeof import("./run.js")).run(request);
  const report = new Report(request);
  // On Windows the working directory may be a link, and every path is compared with it.
  process.chdir(realpathSync("."));
  if (request.undo) {
    (require("./undo.js") as typeof import("./undo.js")).undo(report);
    return report.finish();
  }
  const since = request.since === undefined ? undefined : new Since(request.since, wordsFor(request));
  const scan = new Scan(request, report, since);
  // While git searches, there are no files to count.
  const timer = setTimeout(() => showProgress(() => "Searching"), QUIET_FOR).unref();
  await findVersions(request, report, (version) => scan.handle(version));
  clearTimeout(timer);
  await scan.finish();
  return report.finish();
}

main().then(
  (status) => (process.exitCode ??= status),
  (error: unknown) => {
    write(
      "stderr",
      `dbg-scan: ${escapeControls(problemOf(error).message)}${error instanceof UsageError ? " (see dbg-scan --help)" : ""}\n`,
    );
    process.exitCode = 2;
  },
);

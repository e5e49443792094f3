import { lstatSync, realpathSync } from "node:fs";
import { version } from "../package.json";
import { parseArguments, type Request } from "./arguments.js";
import type { Copy } from "./copy.js";
import { problemOf, UsageError } from "./errors.js";
import { findFiles, type Search } from "./find-files.js";
import { Handler } from "./handler.js";
import { Report } from "./report.js";
import { basesSince } from "./since.js";
import { findStaged } from "./staged-copies.js";
import { QUIET_FOR, safe, showProgress, write } from "./terminal.js";
import { workingCopy } from "./working-copy.js";

async function findCopies(request: Request, report: Report, onCopy: (copy: Copy) => void): Promise<void> {
  const search: Search = {
    ...request,
    words: request.console ? ["console", "debugger"] : [],
    onFound: (path) => onCopy(workingCopy(path)),
    onError: (path, error) => report.addError(path, error),
    onProgress: (count) => count % 16 === 1 && showProgress(() => `Searching: file ${count}`),
  };
  if (!request.staged)
    return findFiles({ ...search, paths: request.paths.length > 0 ? request.paths : ["."] });
  const { paths, copies } = findStaged(search);
  copies.forEach(onCopy);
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
  const report = new Report(request);
  // On Windows the working directory may be a link, and every path is compared with it.
  process.chdir(realpathSync("."));
  if (request.undo) {
    (require("./undo.js") as typeof import("./undo.js")).undo(report);
    return report.finish();
  }
  const baseOf = request.since === undefined ? undefined : basesSince(request.since);
  const handler = new Handler(request, report, baseOf);
  // While git searches, there are no files to count.
  const timer = setTimeout(() => showProgress(() => "Searching"), QUIET_FOR).unref();
  await findCopies(request, report, (copy) => handler.handle(copy));
  clearTimeout(timer);
  await handler.finish();
  return report.finish();
}

main().then(
  (status) => (process.exitCode ??= status),
  (error: unknown) => {
    write(
      "stderr",
      `dbg-scan: ${safe(problemOf(error).message)}${error instanceof UsageError ? " (see dbg-scan --help)" : ""}\n`,
    );
    process.exitCode = 2;
  },
);

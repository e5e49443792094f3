import { lstatSync } from "node:fs";
import { version } from "../package.json";
import { parseArguments, type Request } from "./arguments.js";
import type { Copy } from "./copy.js";
import { causeOf, UsageError } from "./errors.js";
import { findFiles, type Search } from "./find-files.js";
import { Report } from "./report.js";
import { findStaged } from "./staged-copies.js";
import { safe, showProgress, write } from "./terminal.js";
import { workingCopy } from "./working-copy.js";

async function copiesFor(request: Request, report: Report): Promise<Copy[]> {
  const search: Search = {
    ...request,
    onError: (path, error) => report.addError(path, error),
    onProgress: (count) => count % 64 === 0 && showProgress(() => `${count} files searched`),
  };
  const onDisk = async (paths: string[]): Promise<Copy[]> =>
    (await findFiles({ ...search, paths })).map(workingCopy);
  if (!request.staged) return onDisk(request.paths.length > 0 ? request.paths : ["."]);
  const { paths, copies } = findStaged(search);
  if (!request.remove || request.keepWorktree || request.dryRun) return copies;
  return [
    ...copies,
    ...(await onDisk(paths.filter((path) => lstatSync(path, { throwIfNoEntry: false })?.isFile()))),
  ];
}

async function main(): Promise<number> {
  const request = parseArguments(process.argv.slice(2), version);
  if (typeof request === "string") {
    write("stdout", `${request}\n`);
    return 0;
  }
  const report = new Report(request);
  const copies = await copiesFor(request, report);
  if (copies.length > 0) {
    // The parser is loaded only when there is something to parse.
    const { handleCopies } = require("./handle-copies.js") as typeof import("./handle-copies.js");
    await handleCopies(copies, request, report);
  }
  return report.finish();
}

main().then(
  (status) => (process.exitCode ??= status),
  (error: unknown) => {
    write(
      "stderr",
      `dbg-scan: ${safe(causeOf(error))}${error instanceof UsageError ? " (see dbg-scan --help)" : ""}\n`,
    );
    process.exitCode = 2;
  },
);

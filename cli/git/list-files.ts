import { spawn } from "node:child_process";
import { SOURCE_EXTENSIONS } from "../../syntax/project/source-files.js";
import { environment } from "./git.js";

export interface Listing {
  /** If given, git may leave out files that hold none of these. It reads them in less than half the time that we do. */
  words?: string[];
  /** Called with each path as git finds it, perhaps twice. A repository inside the folder ends in `/`. */
  onPath(name: string): void;
  /** Called for what git could not read, with its path from the top. */
  onProblem(name: string, cause: string): void;
}

interface Outcome {
  status: number | null;
  warnings: string;
  isEmpty: boolean;
}

const UNTRACKED = ["ls-files", "-z", "--others", "--exclude-standard", "--exclude=node_modules"];
const TRACKED = ["ls-files", "-z", "-v", "--stage"];
/** A plain file with no flags. For any other entry, `git grep` reads the index's version or nothing. */
const SEARCHED = "H 100";
const UNREADABLE = /^warning: could not open directory '(.*)': ([^:\n]*)$/gm;

/** Runs git, and calls back with each row of its output. */
function stream(folder: string, args: string[], onRow: (row: string) => void): Promise<Outcome> {
  // Each of these would change what a pattern for names matches.
  const env = Object.entries(environment(folder, false)).filter(([name]) => !name.endsWith("_PATHSPECS"));
  const child = spawn("git", args, {
    cwd: folder,
    env: { ...Object.fromEntries(env), LC_ALL: "C" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const outcome: Outcome = { status: null, warnings: "", isEmpty: true };
  let rest = "";
  child.stdout.setEncoding("utf8").on("data", (chunk: string) => {
    const rows = (rest + chunk).split("\0");
    rest = rows.pop() ?? "";
    outcome.isEmpty &&= rows.every((row) => row === "./" || row.endsWith("\t./"));
    for (const row of rows) onRow(row);
  });
  child.stderr.setEncoding("utf8").on("data", (chunk: string) => (outcome.warnings += chunk));
  return new Promise((done) => {
    child.on("error", () => done(outcome));
    child.on("close", (status) => done({ ...outcome, status }));
  });
}

/** Says whether every file was searched. Git may be missing, have been built with no `-P`, or meet a file that it cannot read. */
async function search(folder: string, words: string[], onPath: Listing["onPath"]): Promise<boolean> {
  // In UTF-16 a zero stands between the letters.
  const pattern = words.map((word) => [...word].join("\\x00?")).join("|");
  const flags = ["-l", "-z", "-a", "-P", "--no-color", "--no-full-name", "--no-recurse-submodules"];
  const names = SOURCE_EXTENSIONS.map((extension) => `:(icase)*.${extension}`);
  const { status, warnings } = await stream(
    folder,
    ["grep", ...flags, "-e", pattern, "--", ...names],
    onPath,
  );
  return (status === 0 || status === 1) && !warnings;
}

/** Lists the files below `folder` that git tracks or does not ignore. Resolves to whether git knows of any. */
export async function listFiles(folder: string, { words, onPath, onProblem }: Listing): Promise<boolean> {
  const listTracked = (isWanted: (row: string) => boolean): Promise<Outcome> =>
    stream(folder, TRACKED, (row) => {
      if (isWanted(row)) onPath(row.slice(row.indexOf("\t") + 1) + (row.startsWith("16", 2) ? "/" : ""));
    });
  const [isSearched, ...outcomes] = await Promise.all([
    !words || search(folder, words, onPath),
    listTracked((row) => !words || !row.startsWith(SEARCHED)),
    stream(folder, UNTRACKED, onPath),
  ]);
  if (!isSearched) outcomes.push(await listTracked((row) => row.startsWith(SEARCHED)));
  for (const { warnings } of outcomes)
    for (const [, name = "", cause = ""] of warnings.matchAll(UNREADABLE))
      onProblem(name, cause.toLowerCase());
  return outcomes.every(({ status }) => status === 0) && outcomes.some(({ isEmpty }) => !isEmpty);
}

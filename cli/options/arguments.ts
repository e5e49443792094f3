import { UsageError } from "../report/errors.js";

export interface Request {
  paths: string[];
  check: boolean;
  remove: boolean;
  undo: boolean;
  console: boolean;
  since: string | undefined;
  dryRun: boolean;
  dropArgs: boolean;
  staged: boolean;
  keepWorktree: boolean;
  json: boolean;
  ignore: string[];
  gitignore: boolean;
  importedOnly: boolean;
}

const flag = (describe: string) => ({ type: "boolean", describe }) as const;

const FLAGS = {
  check: flag("Exit with 1 if there are calls"),
  remove: flag("Take the calls out of the files"),
  undo: flag("Put back what the last --remove took"),
  console: flag("Also console.log and its like, and debugger"),
  since: { type: "string", requiresArg: true, describe: "Only lines added since the merge base with a ref" },
  "dry-run": flag("With --remove: print a diff, write nothing"),
  "drop-args": flag("With --remove: drop whole statements, effects too"),
  staged: flag("Look at what git has staged"),
  "keep-worktree": flag("With --staged --remove: leave your files alone"),
  json: flag("Print the result as JSON"),
  ignore: { type: "string", array: true, nargs: 1, describe: "Pass over files that match a glob" },
  gitignore: flag("Follow .gitignore (default; --no-gitignore to stop)"),
  "imported-only": flag("Pass over calls that have no import"),
} as const;

const EXAMPLES: [string, string][] = [
  ["$0", "List the calls below this folder"],
  ["$0 --remove", "r = dbg(w + 4) / 2  ->  r = (w + 4) / 2"],
  ["$0 --remove --dry-run src", "See the diff first"],
  ["$0 --undo", "Take that back"],
  ["$0 --console --since main", "What this branch has added"],
  ["$0 --check", "Fail CI if a call was left in"],
  ["$0 --staged --remove", "Clean a commit from a git hook"],
  ['$0 --ignore "**/*.test.ts"', "Leave the tests out"],
];

const EPILOGUE = `Paths may be globs. A "// dbg-keep" comment hides the calls of its statement.
Exit status: 0 done, 1 calls remain, 2 bad usage or a file that failed.`;

type Parsed = Partial<Record<keyof typeof FLAGS, unknown>> & { _: unknown[]; ignore?: string[] };

function readFlags(argv: string[], version: string): Parsed | string {
  const { default: yargs } = require("yargs") as typeof import("yargs");
  let text = "";
  const parsed = yargs()
    .scriptName("dbg-scan")
    .usage(
      "Usage: $0 [options] [paths...]\n\nLists or removes dbg() calls. Removal keeps what the program does.",
    )
    .parserConfiguration({
      "parse-positional-numbers": false,
      "greedy-arrays": false,
      "camel-case-expansion": false,
      "dot-notation": false,
    })
    .options(FLAGS)
    .example(EXAMPLES)
    .epilogue(EPILOGUE)
    .version(version)
    .alias("help", "h")
    .detectLocale(false)
    .wrap(84)
    .strictOptions()
    .fail((message) => {
      throw new UsageError(message);
    })
    .parseSync(argv, {}, (_error, _argv, output) => void (text = output));
  return text || parsed;
}

/** Paths and switches that are spelled out, which is all that a hook passes. */
function readPlain(argv: string[]): Parsed | undefined {
  const names = argv
    .filter((word) => word.startsWith("-"))
    .map((word) => word.replace(/^--/, "") as keyof typeof FLAGS);
  const paths = argv.filter((word) => !word.startsWith("-"));
  const isPlain =
    names.every((name) => FLAGS[name]?.type === "boolean") &&
    !paths.some((word) => /^(?:true|false|help)$/.test(word));
  return isPlain || names.length === 0
    ? { ...Object.fromEntries(names.map((name) => [name, true])), _: paths }
    : undefined;
}

/** The request, or the text to print for `--help` and `--version`. */
export function parseArguments(argv: string[], version: string): Request | string {
  // yargs takes as long to load as a few thousand files take to search.
  const parsed = readPlain(argv) ?? readFlags(argv, version);
  if (typeof parsed === "string") return parsed;
  const has = (name: keyof typeof FLAGS): boolean => parsed[name] === true;
  for (const [name, needed] of [
    ["dry-run", "remove"],
    ["drop-args", "remove"],
    ["keep-worktree", "remove"],
    ["keep-worktree", "staged"],
  ] as const) {
    if (has(name) && !has(needed)) throw new UsageError(`--${name} goes with --${needed}`);
  }
  if (has("check") && has("remove"))
    throw new UsageError("--check writes nothing, so it cannot go with --remove");
  const { since } = parsed as Parsed;
  if (since !== undefined && (typeof since !== "string" || !since))
    throw new UsageError("--since takes one branch, tag or commit");
  const other = Object.keys(FLAGS).find((name) => name in parsed && name !== "undo" && name !== "json");
  if (has("undo") && (other || parsed._.length > 0))
    throw new UsageError(
      `--undo takes back a whole run, so it cannot go with ${other ? `--${other}` : "paths"}`,
    );
  return {
    undo: has("undo"),
    console: has("console"),
    since,
    paths: parsed._.map(String),
    check: has("check"),
    remove: has("remove"),
    dryRun: has("dry-run"),
    dropArgs: has("drop-args"),
    staged: has("staged"),
    keepWorktree: has("keep-worktree"),
    json: has("json"),
    ignore: (parsed.ignore ?? []).filter(Boolean),
    gitignore: parsed.gitignore !== false,
    importedOnly: has("imported-only"),
  };
}

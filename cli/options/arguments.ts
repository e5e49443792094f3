import type { Argv } from "yargs";
import { parsePattern } from "../../protocol/request-pattern.js";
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
  strict: boolean;
  staged: boolean;
  keepWorktree: boolean;
  json: boolean;
  ignore: string[];
  gitignore: boolean;
  importedOnly: boolean;
  trace: string[];
  print: string[];
  watch: string[];
  request: string[];
  failed: boolean;
  why: boolean;
  /** What follows `--`, if there is one of those flags. */
  command: string[];
}

const flag = (describe: string) => ({ type: "boolean", describe }) as const;

const places = (describe: string) => ({ type: "string", array: true, nargs: 1, describe }) as const;

const RUN_FLAGS = {
  failed: flag("Report each failing test, failing request, crash or hang"),
  why: flag("As --failed, and say where the wrong value came from"),
  request: places("'METHOD /path STATUS': report each such request"),
  trace: places("PLACE: show each step of a function"),
  print: places("'EXPRESSION at PLACE': print a value"),
  watch: places("'EXPRESSION at PLACE': show who changes an object"),
} as const;

const SCAN_FLAGS = {
  check: flag("Exit with 1 if there are calls"),
  remove: flag("Take the calls out of the files"),
  undo: flag("Put back what the last --remove took"),
  console: flag("Also console.log and its like, and debugger"),
  "dry-run": flag("With --remove: print a diff, write nothing"),
  "drop-args": flag("With --remove: drop whole statements, effects too"),
  strict: flag("With --remove: keep calls that would leave a statement"),
  staged: flag("Look at what git has staged"),
  "keep-worktree": flag("With --staged --remove: leave your files alone"),
  json: flag("Print the result as JSON"),
  ignore: { type: "string", array: true, nargs: 1, describe: "Pass over files that match a glob" },
  gitignore: flag("Follow .gitignore (default; --no-gitignore to stop)"),
  "imported-only": flag("Pass over calls that have no import"),
} as const;

const FLAGS = {
  ...RUN_FLAGS,
  ...SCAN_FLAGS,
  since: { type: "string", requiresArg: true, describe: "REF: only what has changed since the merge base" },
} as const;

const USAGE = `Print debugging for JavaScript and TypeScript.

Import  import { dbg } from "dbg-scan";
Print   dbg(total)  ->  [cart.js:6:10 (checkout)] total = 40 (number)
Strip   Babel: { "plugins": ["dbg-scan/babel"] }, and NODE_ENV=production
Remove  $0 --remove

Usage: $0 [options] [paths...]
or:    $0 --failed|--why|--request|--trace|--print|--watch … -- command

With no edit:
You see                    Type
A red test, or a crash     $0 --failed -- npm test
A value is wrong           $0 --why -- npx vitest run cart.test.ts
A 500                      $0 --failed -- npm run dev
A wrong answer, or a 4xx   $0 --request 'POST /orders' -- npm run dev
It is slow                 $0 --request '*' -- npm run dev
It hangs, or never exits   $0 --failed -- npm test, then Ctrl-C
Something changed this     $0 --watch 'config at config.ts' -- npm test
A function is wrong        $0 --trace total -- npm test`;

const EXAMPLES: [string, string][] = [
  ["$0", "List the calls below this folder"],
  ["$0 --remove", "dbg(w + 4) / 2  ->  (w + 4) / 2"],
  ["$0 --remove --dry-run src", "See the diff first"],
  ["$0 --undo", "Take that back"],
  ["$0 --console --since main", "What this branch has added"],
  ["$0 --check", "Fail CI if a call was left in"],
  ["$0 --staged --remove --strict", "Clean a commit from a git hook"],
  ['$0 --ignore "**/*.test.ts"', "Leave the tests out"],
  ["$0 --why --since main -- jest", "Show this branch's steps too"],
  ["$0 --print 'n at f' -- npm test", "Print n as f starts"],
];

const EPILOGUE = `A place is name, file:name, file:line, package:name or a frame of a stack.
A file, a glob or package:* shows calls only.
"PLACE if CONDITION" looks only when that holds.
Paths may be globs. A "// dbg-keep" comment hides the calls of its statement.
Exit status: 0 done, 1 calls remain, 2 bad usage or a file that failed.
When it runs a command, the status is that of the command.`;

type Parsed = Partial<Record<keyof typeof FLAGS, unknown>> & {
  _: unknown[];
  ignore?: string[];
  trace?: string[];
  print?: string[];
  watch?: string[];
  request?: string[];
};

function readFlags(argv: string[], version: string): Parsed | string {
  const { default: yargs } = require("yargs") as typeof import("yargs");
  let text = "";
  // The types of yargs lack this method.
  const parser = yargs() as Argv & { usageConfiguration(options: object): Argv };
  const parsed = parser
    .usageConfiguration({ "hide-types": true })
    .scriptName("dbg-scan")
    .usage(USAGE)
    .parserConfiguration({
      "parse-positional-numbers": false,
      "greedy-arrays": false,
      "camel-case-expansion": false,
      "dot-notation": false,
    })
    .options(FLAGS)
    .group(Object.keys(SCAN_FLAGS), "To list and remove calls:")
    .group(Object.keys(RUN_FLAGS), "To run the command after --:")
    .group(["since", "help", "version"], "For both:")
    .example(EXAMPLES)
    .epilogue(EPILOGUE)
    .version(version)
    .alias("help", "h")
    .detectLocale(false)
    .wrap(80)
    .strictOptions()
    .fail((message) => {
      throw new UsageError(message);
    })
    .parseSync(argv, {}, (_error, _argv, output) => void (text = output));
  return text || parsed;
}

/** Paths, and flags that are spelled out with their values, which is all that a hook or a run passes. */
function readPlain(argv: string[]): Parsed | undefined {
  const parsed: Parsed = { _: [] };
  for (let index = 0; index < argv.length; index++) {
    const word = argv[index] as string;
    const name = word.slice("--".length) as keyof typeof FLAGS;
    const next = argv[index + 1] ?? "-";
    if (!word.startsWith("-")) parsed._.push(word);
    else if (!word.startsWith("--") || !Object.hasOwn(FLAGS, name)) return undefined;
    else if (FLAGS[name].type === "boolean") parsed[name] = true as never;
    else if (
      (name !== "trace" && name !== "print" && name !== "watch" && name !== "request") ||
      next.startsWith("-")
    )
      return undefined;
    else (parsed[name] ??= []).push(argv[++index] as string);
  }
  // yargs reads these words as a switch's value, or as a command.
  const isAmbiguous =
    parsed._.length < argv.length && parsed._.some((word) => /^(?:true|false|help)$/.test(String(word)));
  return isAmbiguous ? undefined : parsed;
}

/** The request, or the text to print for `--help` and `--version`. */
export function parseArguments(argv: string[], version: string): Request | string {
  const end = argv.includes("--") ? argv.indexOf("--") : argv.length;
  const runs = argv
    .slice(0, end)
    .some((word) => /^--(?:failed|why|request|trace|print|watch)(?:=|$)/.test(word));
  const own = runs ? argv.slice(0, end) : argv;
  const isOursToWatch = (word: string, index: number): boolean =>
    `${word} ${own[index + 1]}`.includes(" at ");
  if (runs && own.some((word, index) => /^--watch(?:=|$)/.test(word) && !isOursToWatch(word, index)))
    throw new UsageError(
      "--watch takes 'EXPRESSION at PLACE'. If it is meant for your own command, put it after that command, as in --failed -- jest --watch",
    );
  // yargs takes as long to load as a few thousand files take to search.
  const parsed = readPlain(own) ?? readFlags(own, version);
  if (typeof parsed === "string") return parsed;
  const has = (name: keyof typeof FLAGS): boolean => parsed[name] === true;
  const command = runs ? argv.slice(end + 1) : [];
  const stray = [...Object.keys(SCAN_FLAGS), ...(has("failed") || has("why") ? [] : ["since"])].find(
    (name) => name in parsed,
  );
  if (runs && stray)
    throw new UsageError(
      stray === "since"
        ? "with a command, --since goes with --failed"
        : `--failed, --why, --request, --trace, --print and --watch run a command, so they cannot go with --${stray}`,
    );
  if (runs && (command.length === 0 || parsed._.length > 0))
    throw new UsageError(
      command.length > 0
        ? `"${parsed._[0]}" is not a part of any flag: put a place that has spaces in quotes`
        : `no command to run: put one after --, as in ${has("failed") ? "--failed" : "--trace total"} -- npm test`,
    );
  for (const [name, needed] of [
    ["dry-run", "remove"],
    ["drop-args", "remove"],
    ["strict", "remove"],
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
  const { request = [] } = parsed as Parsed;
  for (const pattern of request) {
    try {
      parsePattern(pattern);
    } catch (error) {
      throw new UsageError(`--request '${pattern}': ${(error as Error).message}`);
    }
  }
  return {
    request,
    trace: (parsed as Parsed).trace ?? [],
    print: (parsed as Parsed).print ?? [],
    watch: (parsed as Parsed).watch ?? [],
    failed: has("failed") || has("why"),
    why: has("why"),
    command,
    undo: has("undo"),
    console: has("console"),
    since,
    paths: parsed._.map(String),
    check: has("check"),
    remove: has("remove"),
    dryRun: has("dry-run"),
    dropArgs: has("drop-args"),
    strict: has("strict"),
    staged: has("staged"),
    keepWorktree: has("keep-worktree"),
    json: has("json"),
    ignore: (parsed.ignore ?? []).filter(Boolean),
    gitignore: parsed.gitignore !== false,
    importedOnly: has("imported-only"),
  };
}

import { version } from "../../package.json";
import { filesMentioning, projectAround, projectOf } from "../../syntax/project/project.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { GLOBAL_NAMES, mentionsDbg } from "../../syntax/find/names.js";
import { SourceFile, type Mention, type ReadOptions } from "../../syntax/outputs/source-file.js";
import { splice } from "../../syntax/tree/splice.js";
import { enabledRanges } from "./directives.js";

interface Fix {
  range: [number, number];
  text: string;
}

interface Context {
  filename: string;
  cwd: string;
  options: [{ console?: boolean; importedOnly?: boolean }?];
  sourceCode: { text: string; getLocFromIndex(index: number): object };
  report(problem: { loc: object; messageId: string; data: object; fix?: () => Fix }): void;
}

const facts = new WeakMap<Map<string, string>, Map<string, SourceFile | undefined>>();

/** The project's other files as they are on disk. One that cannot be parsed is `undefined`. */
function othersOf({ filename, cwd }: Context): (SourceFile | undefined)[] {
  const texts = filesMentioning(projectAround(filename, cwd));
  const read = ([path, text]: [string, string]): [string, SourceFile | undefined] => {
    try {
      return [
        path,
        new SourceFile(text.replace(/^\uFEFF/, ""), path, {
          project: { isSetUp: () => true, defines: () => false },
        }),
      ];
    } catch {
      return [path, undefined];
    }
  };
  if (!facts.has(texts))
    facts.set(texts, new Map([...texts].filter(([path]) => SOURCE_FILE.test(path)).map(read)));
  return [...(facts.get(texts) ?? [])].flatMap(([path, file]) => (path === filename ? [] : [file]));
}

/** The CLI's whole removal as one fix: linters put off fixes that touch, and do not check that one parses. */
function fixFor(file: SourceFile, context: Context): Fix | undefined {
  try {
    const keepsSetUp =
      context.options[0]?.importedOnly ||
      (file.setsUp && othersOf(context).some((other) => other?.needsGlobals ?? true));
    const { edits } = file.clean({ keepsSetUp });
    const [start, end] = [edits[0]?.start, edits.at(-1)?.end];
    return start === undefined || end === undefined
      ? undefined
      : { range: [start, end], text: splice(context.sourceCode.text, edits, { start, end }) };
  } catch {
    return undefined;
  }
}

function check(context: Context): void {
  const { sourceCode, filename, options } = context;
  const { text } = sourceCode;
  const { console: withConsole, importedOnly } = options[0] ?? {};
  if (!mentionsDbg(text) && !(withConsole && /console|debugger/.test(text))) return;
  const project = projectOf(filename, context.cwd);
  const read = (selects?: ReadOptions["selects"]): SourceFile =>
    new SourceFile(text, filename, { globals: !importedOnly, console: withConsole, project, selects });
  let file: SourceFile;
  try {
    file = read();
  } catch {
    // The linter's parser knows a syntax that ours does not.
    return;
  }
  const selects = enabledRanges(text, filename, file.comments);
  const fix =
    file.found.length + file.unusedImports.length > 0
      ? fixFor(selects ? read(selects) : file, context)
      : undefined;
  const report = (mention: Mention, messageId: string, name: string): void => {
    const { start = 0, end = 0 } = file.ranges.get(mention) ?? {};
    const loc = { start: sourceCode.getLocFromIndex(start), end: sourceCode.getLocFromIndex(end) };
    context.report({ loc, messageId, data: { name }, ...(fix && { fix: () => fix }) });
  };
  for (const found of file.found) report(found, "call", found.name);
  for (const unused of file.unusedImports) report(unused, "import", unused.source);
}

const rule = {
  meta: {
    type: "problem",
    docs: { description: "Disallow dbg-scan's calls" },
    fixable: "code",
    schema: [
      {
        type: "object",
        properties: { console: { type: "boolean" }, importedOnly: { type: "boolean" } },
        additionalProperties: false,
      },
    ],
    messages: {
      call: "Remove {{name}} before you commit.",
      import: "{{name}} is imported from dbg-scan, but not used.",
    },
  },
  create: (context: Context) => ({ Program: () => check(context) }),
};

export const plugin = { meta: { name: "dbg-scan", version }, rules: { "no-dbg": rule }, configs: {} };

plugin.configs = {
  recommended: {
    name: "dbg-scan/recommended",
    plugins: { "dbg-scan": plugin },
    languageOptions: { globals: Object.fromEntries([...GLOBAL_NAMES].map((name) => [name, "readonly"])) },
    rules: { "dbg-scan/no-dbg": "error" },
  },
};

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RewriteContext } from "../instrument/context.js";
import type { Edit } from "../tree/splice.js";
import { isModuleSyntax, rangeOf } from "../tree/tree.js";
import { declarationOf, loadOf, ownFile, recorderBeside, type Format } from "./runtime-link.js";

/** A `classic` script has no way to load anything. */
export type TextFormat = Format | "classic";

/** The runtime on one line, before a script that cannot load it. It sets the globals that are not set yet. */
function inline(isForProbes: boolean, { findings: { program } }: RewriteContext): Edit {
  const { start } = rangeOf(program.body.find(({ start: at }) => typeof at === "number") ?? program);
  return {
    start,
    end: start,
    text: `void function (isForProbes) { ${readFileSync(join(__dirname, "classic.js"), "utf8").trim()} }(${isForProbes});`,
  };
}

/** Puts code at the start of a component's first script, or in a new one. */
function intoComponent(code: string, { part, source }: RewriteContext): Edit {
  const [script] = part?.scripts ?? [];
  if (script) {
    const start = script.start + source.text.slice(script.start, script.end).search(/\S|$/);
    return {
      start,
      end: start,
      text: source.text[start - 1] === "-" || start === script.end ? `${code}\n` : `${code} `,
    };
  }
  if (part?.framework === "astro") return { start: 0, end: 0, text: `---\n${code}\n---\n` };
  const { length } = source.text;
  const rest = part?.framework === "vue" ? " export default {};" : "";
  return { start: length, end: length, text: `<script>${code}${rest}</script>` };
}

/** Gives a program the globals in `names`. What cannot be a part of its tree is returned as edits. */
export function injectGlobals(
  names: string[],
  format: TextFormat,
  from: (format: Format) => string,
  context: RewriteContext,
  mayComeLast: boolean,
): Edit[] {
  const { program } = context.findings;
  if (context.part && format === "module")
    return [intoComponent(`import { ${names.join(", ")} } from ${JSON.stringify(from(format))};`, context)];
  if (format === "classic") return [inline(false, context)];
  // With no other import to run first, ours can go where it moves no column.
  const isLast =
    mayComeLast &&
    format === "module" &&
    !program.body.some((node) => isModuleSyntax(node) && "source" in node && node.source);
  const root = { node: program, parent: undefined, key: "" };
  context.changes.insert(
    root,
    program.body,
    isLast ? program.body.length : 0,
    declarationOf(names, format, from(format)),
  );
  return [];
}

/** Lets a Vue template reach the runtime. */
export function injectTemplateAccess(context: RewriteContext): Edit {
  return intoComponent(`import ${JSON.stringify(ownFile("markup.mjs", context.file, true))};`, context);
}

/** Has a program load the recorder. */
export function injectRecorder(
  format: TextFormat,
  runtime: (format: Format) => string,
  context: RewriteContext,
): Edit[] {
  const { program } = context.findings;
  if (format === "classic") return [inline(true, context)];
  const from = recorderBeside(runtime(format));
  if (context.part && format === "module") return [intoComponent(`import ${JSON.stringify(from)};`, context)];
  context.changes.insert(
    { node: program, parent: undefined, key: "" },
    program.body,
    0,
    loadOf(format, from),
  );
  return [];
}

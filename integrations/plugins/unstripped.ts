import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { Findings } from "../../syntax/find/find-uses.js";
import { mentionsDbg } from "../../syntax/find/names.js";
import { findInUnit, readUnits, type Request } from "../../syntax/outputs/transform.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { projectOf } from "../../syntax/project/project.js";
import { walkFolder } from "../../syntax/project/walk-folder.js";
import { blank } from "../../syntax/read/components/component.js";
import { Lines } from "../../syntax/read/lines.js";

// The last check of a production build, for code that reached it by a way that we do not rewrite.

const PAGE = /\.html?$/i;
const RUNS_IN_BROWSER = /\.(?:[cm]?js|html?)$/i;
const HANDLER = /(\son[a-z]{1,30}\s{0,9}=\s{0,9}|\shref=(?=["']javascript:))("[^"]*"|'[^']*'|[^\s>"']+)/gi;
const DATA_URL = /data:(?:text|application)\/(javascript|html)(?:;charset=[\w-]{1,20})?;base64,([\w+/=]+)/g;

function findingsIn(code: string, file: string, options: Parameters<typeof findInUnit>[1]): Findings[] {
  try {
    return readUnits(code, file).map((unit) => findInUnit(unit, options)[0]);
  } catch {
    // It is not JavaScript.
    return [];
  }
}

/** Each attribute of a page that is code, such as `onclick`, as a script in which it keeps its place. */
function handlersIn(html: string): string[] {
  const markup = html.replace(/<!--[^]*?(?:-->|$)|<script[^]*?(?:<\/script|$)/gi, blank);
  return Array.from(markup.matchAll(HANDLER)).flatMap(({ index, 1: name = "", 2: value = "" }) => {
    const code = /^["']/.test(value) ? ` ${value.slice(1, -1)}` : value;
    return mentionsDbg(code)
      ? blank(html.slice(0, index + name.length)) +
          code.replace(/&\w{2,4};|&#\d{2};/g, (entity) => '"'.padEnd(entity.length))
      : [];
  });
}

/** A call that has its import only gets a warning. One that has none would throw, so it fails the build. */
export function checkShipped(
  code: string,
  { file, parseAs, options, warn = console.warn }: Request,
  advice = "Remove it by hand.",
): void {
  if (!options.strip || isInNodeModules(file) || !mentionsDbg(code)) return;
  const isPage = PAGE.test(file);
  const findings = [
    ...findingsIn(code, parseAs ?? (isPage ? "page.html" : file), options),
    ...(isPage ? handlersIn(code).flatMap((handler) => findingsIn(handler, "handler.js", options)) : []),
  ];
  // The scripts of one page share their globals.
  const project = projectOf(file, resolve(options.root ?? "."));
  const isForeign = (name: string): boolean =>
    findings.some(({ defines }) => defines.has(name)) || project.defines(name);
  for (const { kind, name, global, path } of findings.flatMap(({ uses }) => uses)) {
    if ((kind !== "call" && kind !== "callback") || (global && isForeign(global))) continue;
    const { line, column } = new Lines(code).positionOf(path.node.start ?? 0);
    const problem = `dbg-scan: ${file}:${line}:${column}${parseAs ? " (as compiled)" : ""}: this call of ${name} was not stripped`;
    if (!global) warn(`${problem}, so the build still needs the package. ${advice}`);
    else if (code.includes(`typeof ${global}`)) warn(`${problem}. ${advice}`);
    else throw new Error(`${problem}, and would throw. ${advice}`);
  }
}

/** Checks a file that a build copies as it is, if a browser could run it. `read` gives its bytes. */
export function checkCopied(
  request: Request,
  read: () => string | Uint8Array = () => readFileSync(request.file),
): void {
  if (request.options.strip && RUNS_IN_BROWSER.test(request.file))
    checkShipped(
      Buffer.from(read()).toString(),
      request,
      "The build copies this code as it is, so remove the call by hand.",
    );
}

export function checkCopiedFolder(folder: string, request: Omit<Request, "file">): void {
  const files: string[] = [];
  walkFolder(folder, {
    gitignore: false,
    skips: () => false,
    onFile: (file) => files.push(file),
    onError() {},
  });
  for (const file of files) checkCopied({ ...request, file });
}

/** Checks the files that a module has inlined as `data:` URLs. */
export function checkInlined(code: string, request: Request): void {
  if (!request.options.strip || isInNodeModules(request.file)) return;
  for (const [, type, data = ""] of code.matchAll(DATA_URL))
    checkCopied({ ...request, file: `${request.file} > inlined.${type === "html" ? "html" : "js"}` }, () =>
      Buffer.from(data, "base64"),
    );
}

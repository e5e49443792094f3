import type * as t from "@babel/types";
import type { Unit } from "../read/units.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import { rootPath, staticKey, stringValue, walk, type Path, type Range } from "../tree/tree.js";
import { findUses, type Findings, type FindOptions } from "./find-uses.js";
import { FORMS, GLOBAL_NAMES, PACKAGE } from "./names.js";

/** A place where markup that nothing has parsed names one of our variables. */
export interface Mention extends Range {
  name: string;
  /** The variable that it reads. */
  local: string;
  isGlobal: boolean;
}

export function isInMarkup(from: Path): boolean {
  let path = from;
  while (path.parent?.parent) path = path.parent;
  return isMarkupExpression(path.node);
}

/** A Vue template also sees the component's props, data and methods, which are keys in its script and not variables. */
function membersOf(program: t.Program): Set<string> {
  const names = new Set<string>();
  for (const statement of program.body) {
    walk(rootPath(statement), ({ node, key }) => {
      const name = key === "elements" ? stringValue(node) : "key" in node ? staticKey(node) : undefined;
      if (name && !("shorthand" in node && node.shorthand)) names.add(name);
    });
  }
  return names;
}

/** The uses in one program of a file, and the mentions in its markup that are not explained. */
export function findInUnit(
  { file, program, source, part }: Unit,
  options: FindOptions,
): [Findings, Mention[]] {
  const members = part?.framework === "vue" ? membersOf(program) : undefined;
  const isForeign = (name: string, path: Path): boolean => members?.has(name) === true && isInMarkup(path);
  const isClassic = part ? part.role === "classic" : /\.[cm][jt]s$/i.test(file) ? false : undefined;
  const findings = findUses(program, { ...options, text: source.text, isForeign, isClassic });
  return [
    findings,
    part ? findMentions(source.text, part.unparsed, findings, options.globals !== false) : [],
  ];
}

/** This is a search of text, so it errs towards finding one. */
function findMentions(text: string, ranges: Range[], findings: Findings, globals: boolean): Mention[] {
  if (ranges.length === 0) return [];
  const top = { node: findings.program, parent: rootPath(findings.program), key: "body" };
  const undeclared = [...GLOBAL_NAMES].filter((name) => globals && !findings.scopes.lookUp(top, name));
  const exports = new Map<string, string | undefined>(undeclared.map((name) => [name, name]));
  for (const { local, name } of findings.imports.keys()) if (local) exports.set(local.name, name);

  const mentions: Mention[] = [];
  for (const { start, end } of ranges) {
    const markup = text.slice(start, end);
    for (const match of markup.matchAll(/(?<![\w$]|[^.]\.)([\w$]+)(?![\w$])((?:\.\w+)*)(\s*\()?/g)) {
      const [found, local = "", members, isCalled] = match;
      const isGlobal = undeclared.includes(local);
      // A bare undeclared `dbg` is as likely to be a loop variable or a prop of the template's own.
      if (!exports.has(local) || (isGlobal && !isCalled)) continue;
      const name = `${exports.get(local)}${members}`.replace(/^\*\./, "");
      const stop = match.index + found.length;
      const close = isCalled ? closingParenthesis(markup, stop) : stop;
      mentions.push({
        start: start + match.index,
        end: start + close,
        name: FORMS.has(name) ? name : PACKAGE,
        local,
        isGlobal,
      });
    }
  }
  return mentions;
}

function closingParenthesis(text: string, from: number): number {
  let at = from;
  for (let depth = 1; depth > 0 && at < text.length; at++)
    depth += text[at] === "(" ? 1 : text[at] === ")" ? -1 : 0;
  return at;
}

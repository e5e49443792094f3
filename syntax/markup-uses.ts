import type { Findings } from "./find-uses.js";
import { FORMS, GLOBAL_NAMES, PACKAGE } from "./names.js";
import type { Range } from "./tree.js";

export interface MarkupUse extends Range {
  name: string;
  /** The variable that it reads. */
  local: string;
  isGlobal: boolean;
}

/** Where a component's markup names one of our variables. Markup is not parsed, so this errs towards finding one. */
export function findMarkupUses(
  text: string,
  expressions: Range[],
  findings: Findings,
  globals: boolean,
): MarkupUse[] {
  if (expressions.length === 0) return [];
  const top = {
    node: findings.program,
    parent: { node: findings.program, parent: undefined, key: "" },
    key: "body",
  };
  const undeclared = [...GLOBAL_NAMES].filter((name) => globals && !findings.scopes.lookUp(top, name));
  const exports = new Map<string, string | undefined>(undeclared.map((name) => [name, name]));
  for (const { local, name } of findings.imports.keys()) if (local) exports.set(local.name, name);

  const uses: MarkupUse[] = [];
  for (const { start, end } of expressions) {
    const expression = text.slice(start, end);
    for (const match of expression.matchAll(/(?<![\w$]|[^.]\.)([\w$]+)((?:\.\w+)*)(\s*\()?/g)) {
      const [found, local = "", members, isCalled] = match;
      const isGlobal = undeclared.includes(local);
      // A bare undeclared `dbg` is as likely to be a loop variable or a prop of the template's own.
      if (!exports.has(local) || (isGlobal && !isCalled)) continue;
      const name = `${exports.get(local)}${members}`.replace(/^\*\./, "");
      const stop = match.index + found.length;
      const close = isCalled ? closingParenthesis(expression, stop) : stop;
      uses.push({
        start: start + match.index,
        end: start + close,
        name: FORMS.has(name) ? name : PACKAGE,
        local,
        isGlobal,
      });
    }
  }
  return uses;
}

function closingParenthesis(text: string, from: number): number {
  let at = from;
  for (let depth = 1; depth > 0 && at < text.length; at++)
    depth += text[at] === "(" ? 1 : text[at] === ")" ? -1 : 0;
  return at;
}

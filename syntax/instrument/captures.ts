import type { Use } from "../find/find-uses.js";
import { argumentsIn, checkArguments, parseTemplate, TemplateError } from "../sites/template-grammar.js";
import { stringValue, unwrap, type Call } from "../tree/tree.js";
import type { RewriteContext } from "./context.js";

/** The variables in scope that a `format_dbg` template names. A bad template gets a warning. */
export function capturesOf(use: Use, call: Call, context: RewriteContext): string[] {
  const [first, ...values] = call.arguments;
  const text = first && stringValue(unwrap(first));
  if (!first || text === undefined) return [];
  const captures = new Set<string>();
  try {
    const template = parseTemplate(text);
    for (const argument of argumentsIn(template)) {
      if (typeof argument === "string" && context.findings.scopes.lookUp(use.path, argument))
        captures.add(argument);
    }
    if (values.every(({ type }) => type !== "SpreadElement"))
      checkArguments(template, values.length, [...captures]);
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    context.warn(first, `bad template: ${error.message}`, true);
  }
  return [...captures];
}

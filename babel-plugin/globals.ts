import { pathToFileURL } from "node:url";
import type * as t from "@babel/types";
import type { Use } from "../syntax/find-uses.js";
import { PACKAGE } from "../syntax/names.js";
import { isReference } from "../syntax/references.js";
import { search } from "../syntax/search.js";
import { isModuleSyntax } from "../syntax/tree.js";
import type { Job } from "./job.js";

const COMMONJS_NAMES = ["require", "module", "exports", "__dirname", "__filename"];
const PRAGMA = /@(?:jsx|flow|ts-nocheck|(?:jest|vitest)-environment)|<reference /;

/** Babel reads every file as a module by default, CommonJS too, so what the file does counts for more. */
function isCommonJs({ findings: { program, scopes }, file, embedding: { format } }: Job): boolean {
  if (program.body.some(isModuleSyntax) || format === "module") return false;
  const name = file.opts.filename ?? "";
  if (format === "commonjs" || /\.c[jt]s$/i.test(name)) return true;
  if (/\.m[jt]s$/i.test(name)) return false;
  let usesNames = false;
  search(program, file.code || undefined, COMMONJS_NAMES, (path) => {
    const { node } = path;
    if (node.type !== "Identifier" || !COMMONJS_NAMES.includes(node.name)) return;
    usesNames ||= isReference(path) && !scopes.lookUp(path, node.name);
  });
  return usesNames || (program.sourceType !== "module" && format !== "bundled");
}

/** Imports the globals that `uses` read, under their own names: nothing at the top of the file declares those. */
export function provideGlobals(uses: Use[], job: Job): void {
  const names = [...new Set(uses.flatMap(({ global }) => global ?? []))];
  if (names.length === 0) return;
  const { types, findings, embedding } = job;
  const { identifier, stringLiteral } = types;
  let declaration: t.Statement;
  if (isCommonJs(job)) {
    const pattern = types.objectPattern(
      names.map((name) => types.objectProperty(identifier(name), identifier(name), false, true)),
    );
    const load = types.callExpression(identifier("require"), [stringLiteral(embedding.runtime ?? PACKAGE)]);
    declaration = types.variableDeclaration("var", [types.variableDeclarator(pattern, load)]);
  } else {
    const specifiers = names.map((name) => types.importSpecifier(identifier(name), identifier(name)));
    const from = embedding.runtime ? pathToFileURL(embedding.runtime).href : PACKAGE;
    declaration = types.importDeclaration(specifiers, stringLiteral(from));
  }
  // Some tools read these comments only if they come before the first statement.
  const comments = findings.program.body[0]?.leadingComments ?? [];
  declaration.leadingComments = comments.splice(
    0,
    comments.findLastIndex(({ value }) => PRAGMA.test(value)) + 1,
  );
  findings.program.body.unshift(declaration);
}

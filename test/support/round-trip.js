import { readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { parse } from "@babel/parser";
import { traverse } from "@babel/core";
import { format } from "prettier";
import { Project } from "./project.js";

/** Whether `dbg(…)` around this would be a plain value, and one that is read. */
function isReadValue(path) {
  if (!path.isExpression() || path.isSuper() || path.isImport() || path.isJSXEmptyExpression()) return false;
  if (path.isIdentifier() && !path.isReferencedIdentifier()) return false;
  if (path.isSequenceExpression() || path.isParenthesizedExpression()) return false;
  const outer = path.find(
    (inner) => !/^(?:Parenthesized|TSAs|TSNonNull|TSSatisfies)Expression$/.test(inner.parent.type),
  );
  const { parent, key } = outer;
  const isTarget =
    (key === "left" && /^(?:Assignment|For)/.test(parent.type)) ||
    (/Pattern$|^(?:RestElement|UpdateExpression|ExportSpecifier|Decorator)$/.test(parent.type) &&
      key !== "right") ||
    parent.operator === "delete" ||
    (parent.type === "ObjectProperty" && (parent.shorthand || outer.parentPath.parentPath.isObjectPattern()));
  const isName =
    (key === "key" && !parent.computed) ||
    key === "id" ||
    key === "source" ||
    key === "quasi" ||
    /^(?:Import|JSXAttr|Export(?!Default))/.test(parent.type);
  const isType = path.findParent(
    (above) =>
      above.isTypeScript() &&
      !above.isExpression() &&
      !above.isTSModuleBlock() &&
      !above.isTSModuleDeclaration(),
  );
  const isInChain =
    key === "object" &&
    parent.type.startsWith("Optional") &&
    (path.type.startsWith("Optional") || path.isTSNonNullExpression());
  const isUnderNew =
    path.find((inner) => inner.key !== "object" && inner.key !== "tag").key === "callee" &&
    path.findParent((above) => !above.isMemberExpression()).isNewExpression();
  const isJsxChild = parent.type.startsWith("JSX") && key !== "expression" && key !== "argument";
  return !(
    isTarget ||
    isName ||
    isType ||
    isInChain ||
    isUnderNew ||
    isJsxChild ||
    key === "callee" ||
    key === "tag" ||
    isUnused(outer)
  );
}

function isUnused({ parent, parentPath, key }) {
  if (parent.type === "SequenceExpression")
    return key < parent.expressions.length - 1 || isUnused(parentPath);
  if (parent.type === "ForStatement") return key !== "test";
  const passesOn =
    key === "right"
      ? parent.type === "LogicalExpression"
      : /^(?:consequent|alternate|expression)$/.test(key) && parentPath.isExpression();
  return (
    parent.type === "ExpressionStatement" || parent.operator === "void" || (passesOn && isUnused(parentPath))
  );
}

/** The ranges of the values that a text reads. */
function valuesIn(text, file) {
  const plugins = /\.ts$/.test(file) ? ["typescript"] : [];
  const ast = parse(text, {
    sourceType: "unambiguous",
    allowReturnOutsideFunction: true,
    createParenthesizedExpressions: true,
    plugins,
  });
  const values = [];
  traverse(ast, {
    noScope: true,
    enter(path) {
      const { start, end } = path.node;
      // In `return"a"`, a name could not go in without a space.
      if (isReadValue(path) && !/[\w$]/.test(text[start - 1] ?? "")) values.push({ start, end });
    },
  });
  return values;
}

export function withMarks(text, marks) {
  marks.sort((a, b) => a[0] - b[0] || a[1].length - b[1].length);
  const parts = marks.map(([at, mark], index) => text.slice(marks[index - 1]?.[0] ?? 0, at) + mark);
  return parts.join("") + text.slice(marks.at(-1)?.[0] ?? 0);
}

function sourcesIn(folders) {
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && /(?<!\.d)\.(?:[cm]?js|ts)$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name));
}

async function removeAndCompare(project, originals) {
  const { stderr } = await project.cli(["--remove"]);
  const changed = [...originals].filter(([name, { text }]) => project.read(name) !== text);
  return {
    files: originals.size,
    stderr,
    changed: changed.map(([name, { path }]) => `${path} (${project.path(name)})`),
  };
}

/** Wraps the values in the given packages, runs `--remove`, and says which files did not come back. */
export async function roundTrip(folders, largest = Infinity) {
  const project = new Project();
  const originals = new Map();
  let calls = 0;
  for (const path of sourcesIn(folders)) {
    const text = readFileSync(path, "utf8");
    if (text.includes("dbg") || text.length > largest) continue;
    let values;
    try {
      values = valuesIn(text, path);
    } catch (error) {
      if (error instanceof SyntaxError) continue;
      throw error;
    }
    const name = `${originals.size}${extname(path)}`;
    project.write({
      [name]: withMarks(
        text,
        values.flatMap(({ start, end }) => [
          [start, "dbg("],
          [end, ")"],
        ]),
      ),
    });
    originals.set(name, { path, text });
    calls += values.length;
  }
  return { calls, ...(await removeAndCompare(project, originals)) };
}

/**
 * As people work: formats each file, wraps a few values and adds a few statements, formats again, and removes.
 * Says which files did not come back to their formatted bytes.
 */
export async function formattedRoundTrip(folders, callsInEach = 3) {
  const project = new Project();
  const originals = new Map();
  for (const path of sourcesIn(folders)) {
    const options = { filepath: path };
    const text = await format(readFileSync(path, "utf8"), options);
    const values = text.includes("dbg") || text.length > 30_000 ? [] : valuesIn(text, path);
    if (values.length < callsInEach) continue;
    // Spread evenly through the file, from a start that differs with its length.
    const chosen = Array.from(
      { length: callsInEach },
      (_, index) => values[(text.length + Math.floor((index * values.length) / callsInEach)) % values.length],
    );
    const name = `${originals.size}${extname(path)}`;
    const marks = chosen.flatMap(({ start, end }) => [
      [start, "dbg("],
      [end, ")"],
    ]);
    const statement = text.indexOf("  return ");
    if (statement > 0 && /[;{}]\n *$/.test(text.slice(0, statement)))
      marks.push([statement, 'dbg("here");\n']);
    project.write({ [name]: await format(withMarks(text, marks), options) });
    originals.set(name, { path, text });
  }
  return removeAndCompare(project, originals);
}

import type { Range } from "../../tree/tree.js";
import { blank, blankOut, compilerChildren, type Component, type CompilerNode } from "./component.js";
import { frontMatterStart, scriptOf } from "./tags.js";

export interface AstroCompiler {
  parse(text: string, options: object): { ast: CompilerNode };
}

/** An expression of the template. Its holes are markup, which may hold further expressions. */
interface Code extends Range {
  holes: (Range & { inner: Code[] })[];
}

/** The code with each piece of markup as a list of the expressions in it: `<b>{x}</b>` is `[   x,   ]`. */
function masked({ start, end, holes }: Code, text: string): string {
  let code = "";
  for (const hole of holes) {
    let list = "[";
    for (const inner of hole.inner)
      list += `${blank(text.slice(hole.start + list.length, inner.start))}${masked(inner, text)},`;
    list += blank(text.slice(hole.start + list.length, hole.end));
    code += `${text.slice(start + code.length, hole.start)}${list.slice(0, hole.end - hole.start - 1)}]`;
  }
  return code + text.slice(start + code.length, end);
}

/** The tree of `@astrojs/compiler-rs`, which is ESTree with JSX. */
function codesInJsx(node: CompilerNode, text: string, component: Component): Code[] {
  const below = (from: CompilerNode): Code[] =>
    compilerChildren(from).flatMap((child) => codesInJsx(child, text, component));
  const { openingElement: opening, closingElement: closing } = node as Partial<Record<string, CompilerNode>>;
  if (opening && closing && (opening.name as CompilerNode).name === "script") {
    const attributes = text.slice(opening.start + "<script".length, opening.end - 1);
    component.scripts.push(...scriptOf({ start: opening.end, end: closing.start }, attributes, "astro"));
    return below(opening);
  }
  if (node.type === "JSXAttribute" && text[node.start] === "{") {
    component.unparsed.push(node);
    return [];
  }
  if (!/^JSX(?:ExpressionContainer|SpreadAttribute|SpreadChild)$/.test(node.type)) return below(node);
  const expression = (node.expression ?? node.argument) as CompilerNode;
  const holesIn = (part: CompilerNode): Code["holes"] =>
    /^(?:JSX(?:Element|Fragment)|AstroComment)$/.test(part.type)
      ? [{ start: part.start, end: part.end, inner: codesInJsx(part, text, component) }]
      : compilerChildren(part).flatMap(holesIn);
  const holes = holesIn(expression).sort((a, b) => a.start - b.start);
  return expression.type === "JSXEmptyExpression"
    ? []
    : [{ start: expression.start, end: expression.end, holes }];
}

/** The tree of `@astrojs/compiler`. Its positions are rough, so each piece of code is looked for from there. */
function codesInNodes(root: CompilerNode, text: string, component: Component): Code[] {
  let cursor = 0;
  const offsetOf = (node: CompilerNode): number =>
    (node.position as { start: { offset: number } } | undefined)?.start.offset ?? 0;
  const find = (value: string, from: number): Range => {
    const start = text.indexOf(value, Math.max(cursor, from));
    if (start < 0) throw new Error("the compiler has changed the text");
    return { start, end: (cursor = start + value.length) };
  };
  const visit = (node: CompilerNode): Code[] => {
    const {
      type,
      kind,
      name,
      value,
      children = [],
      attributes = [],
    } = node as CompilerNode & Partial<Record<"children" | "attributes", CompilerNode[]>>;
    if (type === "frontmatter")
      component.scripts.push({ ...find(value as string, offsetOf(node)), language: "ts", role: "shared" });
    if (type === "attribute") {
      if (kind === "shorthand") component.unparsed.push(find(name as string, offsetOf(node)));
      if (kind === "spread") return [{ ...find(name as string, offsetOf(node)), holes: [] }];
      if (kind !== "expression" && kind !== "template-literal") return [];
      return [
        {
          ...find(
            kind === "expression" ? (value as string) : `\`${value}\``,
            offsetOf(node) + (name as string).length,
          ),
          holes: [],
        },
      ];
    }
    const inAttributes = attributes.flatMap(visit);
    const [content] = children;
    if (name === "script" && content) {
      const range = find(content.value as string, offsetOf(content));
      const tag = text.slice(
        text.lastIndexOf("<script", range.start - 1) + "<script".length,
        range.start - 1,
      );
      component.scripts.push(...scriptOf(range, tag, "astro"));
    }
    if (type !== "expression") return [...inAttributes, ...children.flatMap(visit)];
    let code: Code | undefined;
    let inner: Code[] | undefined;
    const before: Code[] = [];
    for (const child of children) {
      const isCode = child.type === "text" && (child.value as string).trim() !== "";
      if (!isCode) {
        if (child.type !== "text") (code ? (inner ??= []) : before).push(...visit(child));
        continue;
      }
      const range = find((child.value as string).trim(), offsetOf(child));
      if (code && inner) code.holes.push({ start: code.end, end: range.start, inner });
      code = { start: code?.start ?? range.start, end: range.end, holes: code?.holes ?? [] };
      inner = undefined;
    }
    if (code && inner) {
      const end = (inner.at(-1)?.end ?? code.end) + 2;
      code = { ...code, end, holes: [...code.holes, { start: code.end, end, inner }] };
    }
    return code ? [...before, code] : before;
  };
  return visit(root);
}

export function readAstro(text: string, compiler: AstroCompiler): Component {
  const component: Component = { scripts: [], expressions: [], unparsed: [], seesScripts: true };
  // Some versions count bytes and others characters. In ASCII, those are the same.
  const ascii = blankOut(text, [{ start: 0, end: frontMatterStart(text)?.start ?? 0 }]).replace(
    /[^\0-\x7f]/g,
    "_",
  );
  const { ast } = compiler.parse(ascii, { position: true });
  const front = (ast.frontmatter as CompilerNode | undefined)?.end;
  const start = frontMatterStart(text)?.end;
  if (front && start !== undefined)
    component.scripts.push({ start, end: text.lastIndexOf("---", front), language: "ts", role: "shared" });
  const codes =
    ast.type === "root"
      ? codesInNodes(ast, ascii, component)
      : (ast.body as CompilerNode[]).flatMap((node) => codesInJsx(node, ascii, component));
  for (const code of codes)
    component.expressions.push({
      start: code.start,
      end: code.end,
      kind: "braces",
      declares: [],
      code: masked(code, text),
    });
  return component;
}

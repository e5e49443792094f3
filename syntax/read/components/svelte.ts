import type { Range } from "../../tree/tree.js";
import { blankOut, compilerChildren, type Component, type CompilerNode } from "./component.js";
import { blocksOf, scanComponent, scriptOf } from "./tags.js";

export interface SvelteCompiler {
  parse(text: string, options: object): CompilerNode;
}

const EXPRESSION = /Expression$|^(?:Identifier|Literal|TemplateLiteral|TSTypeAssertion)$/;
/** The fields of blocks that declare names. */
const DECLARING = /^(?:context|value|error|parameters)$/;

/** The names in a pattern. Its default values are handed to `onDefault`. */
function namesIn(pattern: unknown, onDefault: (node: CompilerNode) => void): string[] {
  if (Array.isArray(pattern)) return pattern.flatMap((part) => namesIn(part, onDefault));
  const node = pattern as CompilerNode | null | undefined;
  if (typeof node?.type !== "string") return [];
  if (node.type === "Identifier") return [node.name as string];
  if (node.type === "AssignmentPattern" || node.type === "AssignmentExpression")
    onDefault(node.right as CompilerNode);
  const parts = node.properties ?? node.elements ?? node.value ?? node.argument ?? node.left ?? node.id;
  return namesIn(parts, onDefault);
}

/** What a node declares for the markup beside it, such as `{@const}`, or below its element, such as `let:`. */
function declaredAround(node: CompilerNode): string[] {
  const pattern = (value: unknown): string[] => namesIn(value, () => {});
  if (node.type === "SnippetBlock") return pattern(node.expression);
  if (/^Let(?:Directive)?$/.test(node.type))
    return node.expression ? pattern(node.expression) : [node.name as string];
  const declarations = (node.declaration as CompilerNode | undefined)?.declarations;
  return declarations || node.type === "ConstTag" ? pattern(declarations ?? node.expression) : [];
}

function parse(text: string, compiler: SvelteCompiler): { root: CompilerNode; isMasked: boolean } {
  try {
    return { root: compiler.parse(text, { modern: true }), isMasked: false };
  } catch {
    // Its styles or scripts may be in a language that needs a preprocessor.
    const blocks = blocksOf(text, "svelte").filter(({ tag }) => tag === "script" || tag === "style");
    return { root: compiler.parse(blankOut(text, blocks), { modern: true }), isMasked: true };
  }
}

export function readSvelte(text: string, compiler: SvelteCompiler): Component {
  const { root, isMasked } = parse(text, compiler);
  const scripts = ([root.module, root.instance] as (CompilerNode | undefined)[]).flatMap((script) => {
    const content = script?.content as Range | undefined;
    return script && content
      ? scriptOf(content, text.slice(script.start + "<script".length, content.start - 1), "svelte")
      : [];
  });
  const component: Component = {
    scripts: isMasked && scripts.length === 0 ? scanComponent(text, "svelte").scripts : scripts,
    expressions: [],
    unparsed: [],
    seesScripts: true,
  };
  const visit = (node: CompilerNode, outer: string[]): void => {
    const { type, start, end } = node;
    if (EXPRESSION.test(type))
      return void component.expressions.push({ start, end, kind: "braces", declares: outer });
    // `{dbg}` as an attribute, `class:dbg` and `use:dbg` name a variable in a way that no other code could.
    const isShorthand =
      type === "Attribute"
        ? text[start] === "{"
        : /:(?:[\w$.|]+)$/.test(text.slice(start, end)) && !node.fragment;
    const isDirective = /Directive$|^(?:Action|Transition|Animation|Binding|Class)$/.test(type);
    if (/^(?:Let(?:Directive)?|Text|Comment)$/.test(type)) return;
    if (((type === "Attribute" || isDirective) && isShorthand) || type === "DebugTag")
      return void (outer.includes(node.name as string) || component.unparsed.push({ start, end }));
    if (isDirective && /^(?:Use|Transition|Animat|Action)/.test(type))
      component.unparsed.push({ start, end: text.indexOf("=", start) });
    if (type === "VariableDeclarator")
      return void (
        namesIn(node.id, (value) => visit(value, outer)),
        node.init && visit(node.init as CompilerNode, outer)
      );
    if (type === "ConstTag" && !node.declaration)
      return visit((node.expression as CompilerNode).right as CompilerNode, outer);
    const isBlock = type.endsWith("Block");
    const patterns = isBlock
      ? Object.keys(node).flatMap((key) => (DECLARING.test(key) ? node[key] : []))
      : [];
    const children = compilerChildren(node).filter((child) => !patterns.includes(child));
    const declared = namesIn(patterns, (value) => visit(value, outer));
    const inner = [
      ...outer,
      ...declared,
      ...(typeof node.index === "string" ? [node.index] : []),
      ...children.flatMap(declaredAround),
    ];
    for (const child of children) {
      if (child !== node.expression || type !== "SnippetBlock")
        visit(child, isBlock && child === node.expression ? outer : inner);
    }
  };
  visit((root.fragment ?? root.html) as CompilerNode, []);
  return component;
}

import { namesInParameters } from "../parse.js";
import { languageOf, type Component, type Expression } from "./component.js";

interface Located {
  loc: { start: { offset: number }; end: { offset: number } };
}

interface Content extends Located {
  content: string;
  isStatic?: boolean;
}

interface Block extends Content {
  lang?: string;
  src?: string;
}

interface Directive extends Located {
  name: string;
  exp?: Content;
  arg?: Content;
  modifiers?: unknown[];
  forParseResult?: Partial<Record<"source" | "value" | "key" | "index", Content>>;
}

interface TemplateNode {
  type: number;
  content?: Content;
  props?: Directive[];
  children?: TemplateNode[];
}

export interface VueCompiler {
  compileTemplate(options: object): { code: string };
  parse(
    text: string,
    options: object,
  ): {
    errors: unknown[];
    descriptor: Partial<Record<"script" | "scriptSetup", Block>> & {
      template?: Block & { ast?: TemplateNode };
      styles: Block[];
    };
  };
}

const INTERPOLATION = 5;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'", nbsp: "\u00a0" };

const rangeOf = ({ loc }: Located): { start: number; end: number } => ({
  start: loc.start.offset,
  end: loc.end.offset,
});

/** An expression's code, with its entities decoded as Vue does before it parses. */
function decoded(text: string, start: number, end: number): Pick<Expression, "code" | "offsets"> {
  const raw = text.slice(start, end);
  if (!/&[#\w]+;/.test(raw)) return {};
  const offsets: number[] = [];
  const code = raw.replace(/&(#?\w+);|[^]/g, (whole, name: string | undefined, at: number) => {
    const number = name?.startsWith("#") ? String.fromCharCode(Number(`0${name.slice(1)}`)) : undefined;
    const character = number ?? (name && ENTITIES[name]) ?? whole;
    for (let index = 0; index < character.length; index++) offsets.push(start + at + index);
    return character;
  });
  return { code, offsets: [...offsets, end] };
}

export function readVue(text: string, compiler: VueCompiler): Component {
  const { descriptor } = compiler.parse(text, { sourceMap: false, ignoreEmpty: false });
  const { script, scriptSetup, template, styles } = descriptor;
  const component: Component = {
    scripts: [script, scriptSetup].flatMap((block) => {
      const language = block && !block.src && languageOf(block.lang);
      return language ? [{ ...rangeOf(block), language, role: "shared" as const }] : [];
    }),
    expressions: [],
    unparsed: styles.filter(({ content }) => content.includes("v-bind(")).map(rangeOf),
    seesScripts: Boolean(scriptSetup),
    whyNoRuntime() {
      if (script?.src) return "beside <script src>";
      // Instrumented markup finds the runtime on `Math`, which Vue must take for the global.
      const { code } = compiler.compileTemplate({ source: "{{ Math }}", filename: "a.vue", id: "a" });
      return code.includes(".Math") ? "with this version of Vue" : undefined;
    },
  };
  const add = (content: Located, kind: Expression["kind"], declares: string[], more?: object): void => {
    const { start, end } = rangeOf(content);
    component.expressions.push({ start, end, kind, declares, ...decoded(text, start, end), ...more });
  };
  const addDirective = (directive: Directive, declares: string[]): void => {
    const { name, exp, arg, modifiers, forParseResult } = directive;
    if (arg && !arg.isStatic) component.unparsed.push(rangeOf(arg));
    // `:dbg` is short for `:dbg="dbg"`.
    if (!exp) return void (name === "bind" && component.unparsed.push(rangeOf(directive)));
    if (name === "slot") return;
    const whole = rangeOf(directive);
    const isUnquoted = rangeOf(exp).end === whole.end;
    if (name === "for") {
      // Its own offsets for the source are those of the decoded text.
      const head = /^[^]*?\s(?:in|of)\s+/.exec(text.slice(rangeOf(exp).start, rangeOf(exp).end))?.[0];
      const start = { offset: rangeOf(exp).start + (head?.length ?? 0) };
      return forParseResult && add({ loc: { ...exp.loc, start } }, "attribute", declares);
    }
    if (name !== "on" || !arg) return add(exp, "attribute", declares, { isUnquoted });
    // A modifier such as `.prevent` works with no handler.
    const start = modifiers?.length
      ? text.indexOf("=", rangeOf(arg).end)
      : text.slice(0, whole.start).trimEnd().length;
    add(exp, "handler", declares, { isUnquoted, whenEmpty: { start, end: whole.end } });
  };
  const visit = ({ type, content, props = [], children = [] }: TemplateNode, outer: string[]): void => {
    if (type === INTERPOLATION && content) add(content, "mustache", outer);
    const loop = props.find(({ name }) => name === "for")?.forParseResult;
    const looped = [
      ...outer,
      ...[loop?.value, loop?.key, loop?.index].flatMap((part) => namesInParameters(part?.content)),
    ];
    // `v-if` comes before `v-for`, and a slot's variables are for its children alone.
    for (const directive of props)
      addDirective(directive, /^(?:for|if|else-if)$/.test(directive.name) ? outer : looped);
    const inner = [...looped, ...namesInParameters(props.find(({ name }) => name === "slot")?.exp?.content)];
    for (const child of children) visit(child, inner);
  };
  if (template?.ast && (template.lang ?? "html") === "html") visit(template.ast, []);
  else if (template) component.unparsed.push(rangeOf(template));
  return component;
}

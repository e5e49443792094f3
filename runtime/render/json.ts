import { copyOf, Description, group, keyed } from "./description.js";
import { renderDense } from "./dense.js";
import { quote } from "./escape.js";
import { plain, type Paint } from "./paint.js";

interface Context {
  step: string;
  /** Whether `NaN` and the infinities are strings, not `null`. */
  namesNumbers: boolean;
  paint: Paint;
  shared: Map<Description[], string | undefined>;
}

function wrap(open: string, parts: string[], close: string, indent: string, { step }: Context): string {
  if (parts.length === 0) return open + close;
  const lineStart = step && `\n${indent}${step}`;
  const comma = `,${lineStart}`;
  // Joining copies, which is quickest for small parts, but would copy a large one again at every level.
  const body = parts.some((part) => part.length > 1000)
    ? parts.reduce((text, part) => text + comma + part)
    : parts.join(comma);
  return open + lineStart + body + (step && `\n${indent}`) + close;
}

function array(items: Description[], indent: string, context: Context): string {
  const parts = items.map(
    (item) => render(item, indent + context.step, context) ?? context.paint("keyword", "null"),
  );
  return wrap("[", parts, "]", indent, context);
}

function object(items: Description[], indent: string, context: Context): string {
  const parts: string[] = [];
  for (const item of items) {
    // The note that marks a cut has no key of its own.
    const key = typeof item.key === "object" ? item.key.data : (item.key ?? "...");
    const value = typeof key === "string" ? render(item, indent + context.step, context) : undefined;
    if (value !== undefined) parts.push(`${quote(key as string)}:${context.step && " "}${value}`);
  }
  return wrap("{", parts, "}", indent, context);
}

function render(description: Description, indent: string, context: Context): string | undefined {
  const { items, isShared } = description;
  if (!items || !isShared) return renderAfresh(description, indent, context);
  if (!context.shared.has(items)) context.shared.set(items, renderAfresh(description, indent, context));
  return context.shared.get(items);
}

function renderAfresh(description: Description, indent: string, context: Context): string | undefined {
  const { data, items, kind, style } = description;
  if (data instanceof Description) {
    if (!items) return render(data, indent, context);
    const heading = (data.items ?? []).filter(({ key }) => !items.some((item) => item.key === key));
    return object([...heading, ...items], indent, context);
  }
  if (kind === "markup") return context.paint("string", quote(renderDense(description, { width: Infinity })));
  if (!items || style !== "name") {
    if (data === undefined) return undefined;
    if (typeof data === "string") return context.paint(description.type ? "string" : "note", quote(data));
    if (context.namesNumbers && typeof data === "number" && !Number.isFinite(data))
      return context.paint("string", `"${data}"`);
    return context.paint(typeof data === "number" ? "number" : "keyword", JSON.stringify(data));
  }
  const members =
    kind === "object" ? items : items.filter(({ key }) => key === undefined || typeof key === "object");
  switch (kind) {
    case "object":
      return object(items, indent, context);
    case "box":
      return object(
        items.map((item) => (item.key ? item : keyed("value", copyOf(item)))),
        indent,
        context,
      );
    case "map": {
      const keyOf = ({ key }: Description): Description | undefined =>
        typeof key === "object" ? key : undefined;
      if (members.every((item) => (keyOf(item)?.type ?? "string") === "string"))
        return object(members, indent, context);
      const pairs = members.map((item) => {
        const key = keyOf(item);
        return key ? group("list", "", "Array", [key, copyOf(item)]) : item;
      });
      return array(pairs, indent, context);
    }
    default:
      return array(members, indent, context);
  }
}

/** Valid JSON for any description. What `JSON.stringify` would leave out altogether is given as its text. */
export function renderJson(
  description: Description,
  form: "compact" | "indented" | "pretty" = "compact",
  paint: Paint = plain,
): string {
  const step = form === "compact" ? "" : "  ";
  const text = render(description, "", { step, namesNumbers: form === "pretty", paint, shared: new Map() });
  return text ?? paint("string", quote(renderDense(description, { width: Infinity })));
}

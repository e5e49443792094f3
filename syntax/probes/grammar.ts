// The text of `--trace`, `--print` and `--watch`, and of the variables that carry them: `[EXPRESSION at] PLACE [if CONDITION]`.

export type PlaceKind = "trace" | "print" | "watch";

export interface WrittenPlace {
  expression?: string;
  condition?: string;
  /** A file, a glob, a package or, with no `name` or `line`, perhaps a function. */
  where: string;
  name?: string;
  line?: number;
  column?: number;
}

/** A place that cannot be used. Its message says why. */
export class PlaceError extends Error {}

/** The offsets of a separator outside quotes and brackets. */
function outerOffsets(text: string, separator: string): number[] {
  const offsets: number[] = [];
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (/["'`]/.test(character)) {
      let close = at + 1;
      while (close < text.length && text[close] !== character) close += text[close] === "\\" ? 2 : 1;
      // One that is never closed may be an apostrophe in a path.
      if (close < text.length) at = close;
    } else if ("([{".includes(character)) depth++;
    else if (")]}".includes(character)) depth--;
    else if (depth <= 0 && text.startsWith(separator, at)) offsets.push(at);
  }
  return offsets;
}

export function splitPlaces(list: string): string[] {
  const ends = [...outerOffsets(list, ";"), list.length];
  return ends.map((end, index) => list.slice((ends[index - 1] ?? -1) + 1, end).trim()).filter(Boolean);
}

/** `file:line:column` from a frame of a stack, as V8 or a test runner writes it. Other text stays as it is. */
function locationIn(text: string): string {
  const frame = text.replace(/^(?:at |\u276f )(?:async )?/, "");
  const open = /:\d+\)$/.test(frame) ? frame.indexOf(" (") : -1;
  if (open >= 0) return frame.slice(open + 2, -1);
  return text.startsWith("\u276f") ? frame.slice(frame.lastIndexOf(" ") + 1) : frame;
}

function splitLocation(text: string): Pick<WrittenPlace, "where" | "name" | "line" | "column"> {
  const parts = text.split(":");
  const numbers: number[] = [];
  while (parts.length > 1 && numbers.length < 2 && /^\d+$/.test(parts.at(-1) ?? ""))
    numbers.unshift(Number(parts.pop()));
  if (numbers.length > 0) return { where: parts.join(":"), line: numbers[0], column: numbers[1] };
  // The colon of a drive or a URL has a slash after it.
  const name = parts.length > 1 && !/[\\/]/.test(parts.at(-1) ?? "") ? parts.pop() : undefined;
  return { where: parts.join(":"), name };
}

export function parsePlace(kind: PlaceKind, text: string): WrittenPlace {
  const [at] = kind === "trace" ? [] : outerOffsets(text, " at ");
  if (kind !== "trace" && at === undefined) throw new PlaceError("it must be EXPRESSION at PLACE");
  const rest = `${text.slice(at === undefined ? 0 : at + " at ".length).trim()} `;
  const test = rest.indexOf(" if ");
  const location = splitLocation(locationIn(rest.slice(0, test).trim()));
  if (!location.where || location.name === "") throw new PlaceError("it names no function, file or line");
  return {
    ...location,
    expression: at === undefined ? undefined : text.slice(0, at).trim(),
    condition: test < 0 ? undefined : rest.slice(test + " if ".length).trim(),
  };
}

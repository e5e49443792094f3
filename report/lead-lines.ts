import type { Recording } from "../protocol/recording.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { firstValuesOf } from "../runtime/views/chain/text.js";
import { cutIn, widthIn } from "../runtime/views/text/line-text.js";
import { valueText } from "../runtime/views/text/value-text.js";
import { placeText } from "../runtime/views/tree/row-text.js";
import type { Fact } from "./facts/fact.js";
import { linesOf, sourceLine } from "./source-lines.js";

// A lead is a line of the source, with the values of its operands.

const [OPERAND_ROOM, MOST_OPERANDS] = [30, 3];

/** With no links, only the primitives that the call was given are known, and only while nothing assigns to them. */
function parametersIn(source: string, { site, values = [] }: Fact["row"], root: string): string {
  const body = linesOf(root, site.file)
    .slice((site.line ?? 1) - 1, site.lastLine)
    .join("\n");
  const wordsOf = (text: string, pattern: RegExp): Set<string | undefined> =>
    new Set(Array.from(text.matchAll(pattern), (match) => match.slice(1).find(Boolean)));
  const read = wordsOf(source, /(?<![\w$."'`])([\w$]{1,60})/g);
  const written = wordsOf(
    body,
    /([\w$]{1,60}) ?(?:[-+*/%|&?^<>]{0,3}=(?!=)|\+\+|--|\) ?=>|(?:, ?[\w$]{1,60}){0,3}[\]}] ?=(?!=)| of | in )|(?:\+\+|--|\b(?:let|const|var) )([\w$]{1,60})/g,
  );
  return values
    .flatMap((value, index) => {
      const name = site.parameters[index];
      return name &&
        read.has(name) &&
        !written.has(name) &&
        !value.items &&
        value.style !== "note" &&
        !value.text.startsWith("[")
        ? `${name} = ${valueText(value, OPERAND_ROOM, new Set(), true)}`
        : [];
    })
    .slice(0, MOST_OPERANDS)
    .join(", ");
}

function operandsOf(
  { row, line, isTrue }: Fact,
  source: string,
  { conditions = [] }: Recording,
  root: string,
): string {
  const here = conditions.filter(([test]) => test?.line === line && test?.file === row.site.file);
  const origin =
    here.findLast(([test]) => !test?.isUnmet === isTrue) ?? (here.length === 1 ? here[0] : undefined);
  return (origin && firstValuesOf(origin, source)) || parametersIn(source, row, root);
}

export function leadLines(
  leads: Fact[],
  recording: Recording,
  root: string,
  quotesSource: boolean,
  output: Output,
): string[] {
  const { paint, width } = output;
  const all = leads.flatMap((lead, index) => {
    const {
      row: { site },
      text,
      line,
    } = lead;
    const head = ` ${index + 1}. ${paint("location", placeText(site))} (${paint("name", escapeLine(site.function))}) ${escapeLine(text)}`;
    const quoted = quotesSource && sourceLine(root, site.file, line);
    if (!quoted) return [head];
    const operands = cutIn(operandsOf(lead, quoted, recording, root), Math.floor(width / 2), output);
    const room = operands ? width - widthIn(operands, output) - 3 : width;
    return [head, paint("source", cutIn(`     ${quoted}`, room, output)) + (operands && `   ${operands}`)];
  });
  return all.length > 0 ? [" Look first at:", ...all] : [];
}

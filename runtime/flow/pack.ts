import type { Origin, PackedLink } from "../../protocol/origin.js";
import type { PackedValue } from "../../protocol/recording.js";
import { Copier, quietly } from "../call-tree/copy.js";
import { packKept } from "../call-tree/pack.js";
import { packValue } from "../call-tree/packed-value.js";
import { masked } from "../inspect/shapes/fields.js";
import { hasShapes, hiddenNames } from "../inspect/shapes/registry.js";
import { UNKNOWN, type Link } from "./link.js";
import { historyOf } from "./objects.js";

const MOST_LINKS = 600;
/** One line may have so many of them, so that a loop leaves room for what came before it. */
const MOST_OF_A_SITE = 8;
const MOST_WRITES = 3;

/** The links that a value was made from. One that is only handed on has one, with the key that picked it. */
function dataOf(link: Link): (Link | undefined)[] {
  const { source, inputs, site, call, ending } = link;
  if (ending) return [];
  if (source)
    return site.kind === "choice"
      ? [source, ...inputs]
      : site.kind === "member"
        ? [source, inputs[1]]
        : [source];
  if (call?.isDirect) return call.results.slice(-1);
  // A built-in that was given a list depends on what was put in it.
  const isWhole = call !== undefined || site.key === "length" || site.key === "size";
  const writes = inputs.flatMap((input) =>
    isWhole
      ? [...(historyOf(input?.value)?.fields?.values() ?? [])]
          .filter(({ at }) => at < link.at)
          .slice(-MOST_WRITES)
      : [],
  );
  return [
    ...inputs.filter((input) => typeof input?.value !== "function"),
    ...(call?.results.slice(-MOST_WRITES) ?? []),
    ...writes,
  ];
}

function roleOf({ site, source, inputs, call, holder, name, ending }: Link): PackedLink["role"] {
  if (site.kind === "test") return "test";
  if (
    site.kind === "literal" ||
    (site.kind === "object" &&
      !holder &&
      !ending &&
      inputs.every((input) => input?.site.kind === "literal" && input.site.line === site.line))
  )
    return "constant";
  if (!source) return call?.isDirect && call.results.length > 0 ? "copy" : "computed";
  const isArgument = site.kind === "call" && name !== undefined;
  if (isArgument) return name === "" || site.inputs.length > 2 ? "pick" : "copy";
  const isField = site.kind === "store" && /[.[]/.test(name ?? "");
  return holder ||
    isField ||
    site.kind === "member" ||
    site.kind === "loop" ||
    (call && !call.isDirect) ||
    (site.kind === "bind" && inputs.length > 0)
    ? "pick"
    : "copy";
}

const isStale = ({ value, at }: Link, when = at): boolean => (historyOf(value)?.changedAt ?? 0) > when + 1;

/** Describes the links nearest to one. */
export function packOrigin(start: Link): Origin {
  const indexes = new Map([[start, 0]]);
  const counts = new Map<object, number>();
  const indexOf = (link: Link | undefined): number[] => {
    if (!link || indexes.has(link)) return link ? [indexes.get(link) as number] : [];
    const count = counts.set(link.site, (counts.get(link.site) ?? 0) + 1).get(link.site) as number;
    return indexes.size < MOST_LINKS && count <= MOST_OF_A_SITE
      ? [indexes.set(link, indexes.size).size - 1]
      : [];
  };
  const hidden = hasShapes() ? hiddenNames() : [];
  const pack = (value: unknown, name = ""): PackedValue =>
    hidden.includes(name.split(".").at(-1))
      ? packValue(masked(), false)
      : packKept(new Copier({}, true).keep(value), quietly().output);
  const origin: Origin = [];
  // The loop also reaches the links that it adds.
  for (const link of indexes.keys()) {
    const { site, source, holder, inputs, call } = link;
    const shown = holder && holder.value !== UNKNOWN ? holder : link;
    const isShown = (input: Link | undefined, index: number): boolean =>
      input !== undefined &&
      input.value !== UNKNOWN &&
      typeof input.value !== "function" &&
      !isStale(input, link.at) &&
      !(site.kind === "member" && index === 0 && source);
    const hasOperands =
      !call?.isDirect && site.kind !== "object" && !(link.name !== undefined && site.kind !== "store");
    origin.push({
      ...{
        file: site.file,
        line: site.line,
        role: roleOf(link),
        name: link.name || (site.kind === "member" ? site.text : undefined),
        ending: link.ending,
      },
      value: shown.value === UNKNOWN ? undefined : pack(shown.value, link.name ?? site.text),
      isStale: isStale(shown) || undefined,
      operands: (hasOperands ? inputs : []).flatMap((input, index) => {
        const name = site.names?.[index];
        return name && isShown(input, index)
          ? [[name, pack(input?.value, name)] as [string, PackedValue]]
          : [];
      }),
      inputs: dataOf(link).flatMap(indexOf),
      control: indexOf(link.control)[0],
    });
  }
  return origin;
}

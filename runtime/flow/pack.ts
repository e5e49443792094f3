import type { Origin, PackedLink } from "../../protocol/origin.js";
import type { PackedValue } from "../../protocol/recording.js";
import { Copier, quietly } from "../call-tree/copy.js";
import { packKept } from "../call-tree/pack.js";
import { packValue } from "../call-tree/packed-value.js";
import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { masked } from "../inspect/shapes/fields.js";
import { hasShapes, hiddenNames } from "../inspect/shapes/registry.js";
import { historyOf } from "./history.js";
import { MOST_LINKS as MOST_RECORDED, UNKNOWN, type Link } from "./link.js";
import { isIndex, originOf, peek } from "./objects.js";

const MOST_LINKS = 600;
/** One line may have so many of them, so that a loop leaves room for what came before it. */
const MOST_OF_A_SITE = 8;
const MOST_WRITES = 3;
/** So many objects inside a value are checked for a later write. */
const MOST_PARTS = 100;

/** Those of some links that have the value which is being looked for, or all of them if none has. */
function preferring(wanted: unknown, links: Link[]): Link[] {
  const same = links.filter(({ value }) => Object.is(value, wanted));
  return same.length > 0 ? same : links;
}

/** A function that code which we do not follow has made from data, as `bind` and `new Function` do. */
function isMadeFunction(link: Link): boolean {
  const origin = typeof link.value === "function" ? originOf(link) : undefined;
  return origin?.call !== undefined && !origin.call.isDirect;
}

/** What had been put into an object when `user` used it: the writes of the value that is `wanted`, or else the last few. */
function writesTo(object: Link | undefined, user: Link, wanted: unknown): Link[] {
  const writes = historyOf(object?.value)?.writes.filter(({ at }) => at < user.at) ?? [];
  const { kind, key, line } = user.site;
  const isOneField = kind === "member" && line && key && !isIndex(key) && key !== "length" && key !== "size";
  return (
    isOneField ? writes.filter(({ value }) => Object.is(value, wanted)) : preferring(wanted, writes)
  ).slice(0, MOST_WRITES);
}

/** A `NaN` that was made from another needs no other cause. */
const earlierNaN = ({ value, source, inputs }: Link): Link | undefined =>
  Number.isNaN(value) ? (source ?? inputs.find((input) => Number.isNaN(input?.value))) : undefined;

/** Of the turns of a loop that have handed a `NaN` on, the one that it came in at. */
function firstTurnOf(link: Link): Link {
  let first = link;
  for (let own = earlierNaN(link), left = MOST_RECORDED; own && left-- > 0; own = earlierNaN(own))
    if (own.site === link.site && own.name === link.name) first = own;
  return first;
}

/** The links that a value was made from. One that is only handed on has one, with the key that picked it. */
function dataOf(link: Link, wanted: unknown): (Link | undefined)[] {
  const { source, inputs, site, call, ending } = link;
  if (ending) return [];
  if (source)
    return site.kind === "choice"
      ? [source, ...inputs]
      : site.kind === "member"
        ? [source, inputs[1]]
        : [source, site.key === "reduce" && call && !earlierNaN(link) ? inputs[0] : undefined];
  if (call?.isDirect) return call.results.slice(-1);
  if (earlierNaN(link)) return [earlierNaN(link)];
  const given = inputs.filter((input) => input !== undefined);
  const parts = site.kind === "object" ? preferring(wanted, given) : given;
  return [
    ...preferring(wanted, call?.results ?? [])
      .slice(-MOST_WRITES)
      .reverse(),
    ...parts.flatMap((input) => writesTo(input, link, wanted)),
    ...parts.filter((input) => typeof input.value !== "function"),
    ...parts.filter(isMadeFunction),
  ];
}

/** Whether its one line of source shows all of its value. */
const isConstant = ({ site, inputs, holder, ending }: Link, line = site.line): boolean =>
  site.line === line &&
  (site.kind === "literal" ||
    (site.kind === "object" &&
      !holder &&
      !ending &&
      inputs.every((input) => input && isConstant(input, line))));

function roleOf(link: Link): PackedLink["role"] {
  const { site, source, inputs, call, holder, name } = link;
  if (site.kind === "test") return "test";
  if (isConstant(link)) return "constant";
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

/** Whether the project has written to a value, or to an object in it, since some time. */
function isStale({ value, at }: Link, when = at): boolean {
  const parts = new Set([value]);
  // The loop also reaches the parts that it adds.
  for (const part of parts) {
    if ((historyOf(part)?.changedAt ?? 0) > when + 1) return true;
    if (!isObject(part) || host.isProxy(part) || ArrayBuffer.isView(part) || parts.size > MOST_PARTS)
      continue;
    for (const key of Reflect.ownKeys(
      Array.isArray(part) ? new Array(Math.min(part.length, MOST_PARTS)).fill(0) : part,
    ))
      if (isObject(peek(part, key))) parts.add(peek(part, key));
  }
  return false;
}

const isTaken = ({ site, source, value }: Link): boolean =>
  !source && value !== UNKNOWN && (site.kind === "member" || site.kind === "loop");

/** Describes the links nearest to one. */
export function packOrigin(start: Link): Origin {
  const indexes = new Map([[start, 0]]);
  const counts = new Map<object, number>();
  /** For each link, the nearest value on the way to it that is no object, or that was taken out of one. */
  const wanted = new Map<Link, unknown>([[start, start.value]]);
  const indexOf = (given: Link | undefined, user: Link): number[] => {
    const link = given && firstTurnOf(given);
    if (link && !wanted.has(link))
      wanted.set(
        link,
        isTaken(link) || (!isObject(link.value) && link.value !== UNKNOWN) ? link.value : wanted.get(user),
      );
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
      : packKept(new Copier({}, true).keep(value), quietly().output, name);
  const origin: Origin = [];
  // The loop also reaches the links that it adds.
  for (const link of indexes.keys()) {
    const { site, source, holder, inputs, call } = link;
    const shown = holder && holder.value !== UNKNOWN ? holder : link;
    const isChange = historyOf(inputs[0]?.value)?.changes?.includes(link);
    const isShown = (input: Link | undefined, index: number): boolean =>
      input !== undefined &&
      input.value !== UNKNOWN &&
      typeof input.value !== "function" &&
      !isStale(input, link.at) &&
      !(isChange && index === 0) &&
      !(index === 0 && source && (site.kind === "member" || site.kind === "return" || site.kind === "store"));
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
      value:
        shown.value === UNKNOWN || (isChange && link.value === undefined)
          ? undefined
          : pack(shown.value, link.name ?? site.text),
      isUnmet: (site.kind === "test" && !link.value) || undefined,
      isStale: isStale(shown) || undefined,
      operands: (hasOperands ? inputs : []).flatMap((input, index) => {
        const name = site.names?.[index];
        return name && isShown(input, index)
          ? [[name, pack(input?.value, name)] as [string, PackedValue]]
          : [];
      }),
      inputs: [
        ...(link === start ? writesTo(link, link, UNKNOWN) : []),
        ...dataOf(link, wanted.get(link)),
      ].flatMap((input) => indexOf(input, link)),
      control: indexOf(link.control, link)[0],
    });
  }
  return origin;
}

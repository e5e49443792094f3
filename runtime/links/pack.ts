import type { Origin, PackedLink } from "../../protocol/origin.js";
import type { PackedValue } from "../../protocol/recording.js";
import { Copy, quietly, type Kept } from "../kept/copy.js";
import { packKept } from "../call-tree/pack.js";
import { packValue } from "../kept/packed-value.js";
import { masked } from "../inspect/shapes/fields.js";
import { hasShapes, hiddenNames } from "../inspect/shapes/registry.js";
import { MOST_LINKS as MOST_RECORDED, originOf, recordOf, UNKNOWN, type Link } from "./link.js";
import { isIndex } from "./members.js";

// Turns the links nearest to a value into plain data.

const MOST_LINKS = 600;
/** The most links from one site, so that a loop leaves room for what came before it. */
const MOST_OF_A_SITE = 8;
const MOST_WRITES = 3;

/** Of the links that a value depends on, those with the identity that is being looked for. If none has it, all of them. */
function preferring(wanted: unknown, links: Link[]): Link[] {
  const same = links.filter(({ identity }) => Object.is(identity, wanted));
  return same.length > 0 ? same : links;
}

/** A function that code which we do not follow has made from data, as `bind` and `new Function` do. */
const isMadeFunction = (link: Link): boolean =>
  link.isFunction && originOf(link).site.kind === "call" && !originOf(link).callee;

/** An object of a library that was made from no data, as by `new Hono()`, or that a framework has handed in. */
function isFrameworkObject(link: Link): boolean {
  const origin = originOf(link);
  const { site, inputs, isEnd } = (origin.site.kind === "await" && origin.inputs[0]) || origin;
  const hasData = inputs.some((input) => input && !input.isFunction);
  return (
    recordOf(link)?.isOfLibrary === true &&
    site.kind !== "object" &&
    !hasData &&
    !isEnd &&
    !recordOf(link)?.changes
  );
}

/** The last few writes to an object before `user` used it. A field that has no link of its own depends only on unmodelled changes. */
function writesTo(object: Link | undefined, user: Link, wanted: unknown): Link[] {
  const { fields, entries, changes = [], made } = recordOf(object) ?? {};
  const { kind, key, line } = user.site;
  const isOneField = kind === "member" && line && key && !isIndex(key) && key !== "length" && key !== "size";
  const written =
    isOneField || object?.site.key === "this"
      ? []
      : [...(fields?.values() ?? []), ...(entries?.values() ?? [])];
  // What the object was made with is among the inputs of its literal.
  const writes = [...written, ...changes].filter(({ at }) => at < user.at && at > (made?.at ?? 0));
  return preferring(
    wanted,
    writes.filter(({ site, holder }) => site !== made?.site && !holder).sort((a, b) => b.at - a.at),
  ).slice(0, MOST_WRITES);
}

/** A `NaN` that was made from another needs no other cause. */
const earlierNaN = ({ identity, source, inputs }: Link): Link | undefined =>
  Number.isNaN(identity) ? (source ?? inputs.find((input) => Number.isNaN(input?.identity))) : undefined;

/** Of the turns of a loop that have handed a `NaN` on, the one that it came in at. */
function firstTurnOf(link: Link): Link {
  let first = link;
  for (let turn = earlierNaN(link), left = MOST_RECORDED; turn && left-- > 0; turn = earlierNaN(turn))
    if (turn.site === link.site && turn.name === link.name) first = turn;
  return first;
}

/** The links that a value was made from. One that is only handed on has one, with the key that picked it. */
function dataOf(link: Link, wanted: unknown, start: Link): (Link | undefined)[] {
  const { source, inputs, site, callee, callbacks = [], drafted = [], isEnd } = link;
  if (isEnd) return [];
  if (source && site.kind === "choice") return [source, ...inputs];
  if (source && site.kind === "member") return [source, inputs[1]];
  if (source)
    return [
      source,
      site.key === "reduce" && callbacks.length > 0 && !earlierNaN(link) ? inputs[0] : undefined,
    ];
  if (callee) return [callee.result];
  if (earlierNaN(link)) return [earlierNaN(link)];
  const given = inputs.filter((input): input is Link => input !== undefined && !isFrameworkObject(input));
  const parts = [...new Set([...preferring(wanted, given), ...given])];
  // A library may hand back an object that the project has made.
  const made = recordOf(link)?.made;
  if (made && made.at < link.at && !link.isFunction && !isFrameworkObject(made)) parts.unshift(made);
  const results = callbacks.flatMap(({ result }) => result ?? []);
  return [
    ...preferring(start.identity, drafted).slice(-MOST_WRITES).reverse(),
    ...preferring(wanted, results).slice(-MOST_WRITES).reverse(),
    ...parts.flatMap((input) => writesTo(input, link, wanted)),
    ...parts.filter((input) => !input.isFunction),
    ...parts.filter(isMadeFunction),
  ];
}

/** Whether its one line of source shows all of its value. */
const isConstant = ({ site, inputs, holder, isEnd }: Link, line = site.line): boolean =>
  site.line === line &&
  (site.kind === "literal" ||
    (site.kind === "object" &&
      !holder &&
      !isEnd &&
      inputs.every((input) => input && isConstant(input, line))));

function roleOf(link: Link): PackedLink["role"] {
  const { site, source, inputs, callee, callbacks, holder, name } = link;
  if (site.kind === "test") return "test";
  if (isConstant(link)) return "constant";
  if (!source) return callee?.result ? "copy" : "computed";
  const isArgument = site.kind === "call" && name !== undefined;
  if (isArgument) return name === "" || site.inputs.length > 2 ? "pick" : "copy";
  const isField = site.kind === "store" && /[.[]/.test(name ?? "");
  const isPicked =
    /^(?:member|loop|default|field)$/.test(site.kind) ||
    (site.kind === "call" && !callee && (callbacks ?? inputs).length > 0) ||
    (site.kind === "choice" && site.key !== undefined) ||
    (site.kind === "bind" && inputs.length > 0);
  return holder || isField || isPicked ? "pick" : "copy";
}

const isTaken = ({ site, source, identity }: Link): boolean =>
  !source && identity !== UNKNOWN && (site.kind === "member" || site.kind === "loop");

function packLink(link: Link): Omit<PackedLink, "inputs"> {
  const { site, source, holder, inputs, callee } = link;
  const hidden = hasShapes() ? hiddenNames() : [];
  const pack = (kept: Link["kept"], name = ""): PackedValue =>
    hidden.includes(name.split(".").at(-1))
      ? packValue(masked(), false)
      : packKept(kept as Kept, quietly().output, name);
  const shown = holder && holder.kept !== UNKNOWN ? holder : link;
  const isChange = recordOf(inputs[0])?.changes?.includes(link);
  const isShown = (input: Link | undefined, index: number): input is Link =>
    input !== undefined &&
    input.kept !== UNKNOWN &&
    !(input.kept instanceof Copy && isFrameworkObject(input)) &&
    !(site.kind === "await" && recordOf(input)?.isThenable) &&
    !(index === 0 && source && (site.kind === "member" || site.kind === "return" || site.kind === "store"));
  const hasOperands =
    !callee && site.kind !== "object" && !(link.name !== undefined && site.kind !== "store");
  const hasValue = shown.kept !== UNKNOWN && !(isChange && link.identity === undefined);
  return {
    file: site.file,
    line: site.line,
    role: roleOf(link),
    name: link.name || (site.kind === "member" ? site.text : undefined),
    isEnd: link.isEnd || undefined,
    value: hasValue ? pack(shown.kept, link.name ?? site.text) : undefined,
    isUnmet: (site.kind === "test" && !link.identity) || undefined,
    operands: (hasOperands ? inputs : []).flatMap((input, index): PackedLink["operands"] => {
      const name = site.names?.[index];
      return name && isShown(input, index) ? [[name, pack(input.kept, name)]] : [];
    }),
  };
}

/** Describes the links nearest to one. With `isOneLine`, only those of its own line. */
export function packOrigin(start: Link, isOneLine = false): Origin {
  const indexes = new Map([[start, 0]]);
  const counts = new Map<object, number>();
  /** For each link, the nearest value on the way to it that is no object, or that was taken out of one. */
  const wanted = new Map<Link, unknown>([[start, start.identity]]);
  const indexOf = (given: Link | undefined, user: Link): number[] => {
    const link = given && firstTurnOf(given);
    if (
      isOneLine &&
      (link?.site.line !== start.site.line ||
        link?.site.file !== start.site.file ||
        indexes.size > MOST_OF_A_SITE)
    )
      return [];
    if (!link || indexes.has(link)) return link ? [indexes.get(link) as number] : [];
    const isOwn = isTaken(link) || (!recordOf(link) && link.identity !== UNKNOWN);
    wanted.set(link, isOwn ? link.identity : wanted.get(user));
    const count = counts.set(link.site, (counts.get(link.site) ?? 0) + 1).get(link.site) as number;
    return indexes.size < MOST_LINKS && count <= MOST_OF_A_SITE
      ? [indexes.set(link, indexes.size).size - 1]
      : [];
  };
  const origin: Origin = [];
  // The loop also reaches the links that it adds.
  for (const link of indexes.keys()) {
    const data = [
      ...(link === start ? writesTo(link, link, UNKNOWN) : []),
      ...dataOf(link, wanted.get(link), start),
    ];
    origin.push({
      ...packLink(link),
      inputs: data.flatMap((input) => indexOf(input, link)),
      control: indexOf(link.control, link)[0],
    });
  }
  return origin;
}

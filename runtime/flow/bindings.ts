import type { Bound, FlowFunction, FlowSite, Slot } from "../../protocol/flow.js";
import { sourceOf } from "../inspect/core/reflect.js";
import { resolvers } from "./built-ins.js";
import { Link, named, UNKNOWN, type Call } from "./link.js";
import { itemWith, memberOf, peek, settledOf } from "./objects.js";

// Links parameters and the variables of patterns to what gave them their values.

/** These call their callback once for each item, in order. */
const VISITS = named("map flatMap filter forEach find findIndex some every reduce");

const projectFunctions = new WeakMap<object, boolean>();

function isOfProject(value: object): boolean {
  if (!projectFunctions.has(value))
    projectFunctions.set(value, sourceOf(value).includes("typeof __dbgScanW"));
  return projectFunctions.get(value) as boolean;
}

/** Follows a pattern's keys, from the one at `first`, to the value that a variable has been given. */
export function bindingOf(
  site: FlowSite,
  from: Link | undefined,
  { keys, hasDefault }: Bound,
  first: number,
  value: unknown,
): Link {
  let link = from;
  for (let index = first; index < keys.length; index++) {
    const given = index === keys.length - 1 && !hasDefault ? value : UNKNOWN;
    link = memberOf(site, link, keys[index] ?? undefined, given);
  }
  if (keys.length > first && link && Object.is(link.value, value)) return link;
  const variable = new Link(site, value);
  if (!variable.follows(link)) variable.inputs = [link];
  return variable;
}

/** A function has started under a call. Says whether it is that call's callee, which only the first to start can be. */
export function takesCall(call: Call, { name = "", isDeferred }: FlowFunction): boolean {
  if (call.isDirect !== undefined) return false;
  call.isDeferred = isDeferred;
  const { site, inputs } = call.link;
  const [first] = inputs;
  const callee = site.keys?.[0] === "this" ? peek(first ? first.value : UNKNOWN, site.key) : first?.value;
  const isNamed = site.key !== undefined && name.split(".").includes(site.key);
  return (call.isDirect = typeof callee === "function" ? isOfProject(callee) : isNamed);
}

/** What a built-in has given its callback. */
function givenToCallback({ link, results, turns }: Call, { keys }: Bound, value: unknown): Link | undefined {
  const { site, inputs } = link;
  const [receiver] = inputs;
  if (site.key === "then") return settledOf(receiver);
  if (site.key === "reduce" && keys[0] === "0") return results.at(-1) ?? inputs[2];
  if (site.key === "call") return inputs[Number(keys[0]) + 2];
  if (keys[0] !== (site.key === "reduce" ? "1" : "0")) return undefined;
  // With no first value, `reduce` starts at the second item.
  const index = turns - (site.key === "reduce" && inputs.length === 2 ? 0 : 1);
  const item =
    VISITS.has(site.key) && Array.isArray(receiver?.value)
      ? memberOf(site, receiver, String(index), UNKNOWN)
      : undefined;
  if (item && (keys.length > 1 || Object.is(item.value, value))) return item;
  return keys.length === 1 ? itemWith(receiver, value) : undefined;
}

/** The links of the parameters of a function that has started under `call`: its callee, or a callback of a built-in. */
export function parameterLinks(
  call: Call,
  isCallee: boolean,
  { parameters }: FlowFunction,
  values: unknown[],
): [Slot, Link][] {
  if (call.isDirect && !isCallee) return [];
  const { site, inputs, control } = call.link;
  if (++call.turns === 1 && site.key === "Promise" && typeof values[0] === "function")
    resolvers.set(values[0], call);
  const args = inputs.slice(1);
  const spread = site.keys?.indexOf("...") ?? -1;
  return parameters.map((bound, index) => {
    const [position, value] = [bound.keys[0] === null ? -1 : Number(bound.keys[0]), values[index]];
    let given = isCallee && (spread < 0 || position + 1 < spread) ? args[position] : undefined;
    if (!isCallee && position >= 0) given = givenToCallback(call, bound, value);
    const isLeftOut = isCallee && position >= args.length && spread < 0;
    const link = isLeftOut || given ? bindingOf(site, given, bound, 1, value) : new Link(site, value, inputs);
    return [bound.slot, Object.assign(link, { name: bound.name, control })];
  });
}

import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { historyOf, noteChange, noteField, noteMade, noteMoved } from "./history.js";
import { charge, copyOf, Link, named, UNKNOWN, type Call } from "./link.js";
import { fieldOf, itemWith, originOf, peek, settledOf } from "./objects.js";

// A call of a built-in or a dependency depends on all that it was given. The common ones are known well enough to follow one item.

const MOVES = named("sort reverse shift unshift splice fill copyWithin");
const PICKS = named("find findLast shift pop at");
const COLLECTIONS = named("Map Set WeakMap WeakSet");
const ENTRY_METHODS = named("get set add");
/** How the names start of the methods that change their object, such as those of a `Date` or of `Headers`. */
const CHANGES = ["set", "add", "append", "delete", "remove", "clear", "pop"];
const MOST_ASSIGNED = 100;

/** The `resolve` of each `new Promise`, with that call. */
export const resolvers = new WeakMap<object, Call>();

/** The call has ended with `link.value`. */
export function followBuiltIn(link: Link): void {
  const { site, inputs, value, control } = link;
  const [receiver, ...args] = inputs;
  const { key = "", keys = [] } = site;
  const self =
    keys[0] === "this" && isObject(receiver?.value) && !host.isProxy(receiver.value)
      ? receiver.value
      : undefined;
  const stored = (given: Link | undefined): Link => Object.assign(copyOf(site, given), { control, name: "" });
  const isExact = !keys.includes("...");
  const promise = resolvers.get(receiver?.value as object);
  const isEntry = self && ENTRY_METHODS.has(key) && COLLECTIONS.has(host.kindOf(self));
  if (promise) promise.resolvedWith ??= args[0];
  if (key === "reduce") link.follows(link.call?.results.at(-1));
  if (self && !isEntry && CHANGES.some((verb) => key.startsWith(verb))) noteChange(self, link);
  if (Array.isArray(self)) {
    const index =
      key === "pop"
        ? self.length
        : key === "at"
          ? Number(typeof args[0]?.value === "number" && args[0].value)
          : NaN;
    if (PICKS.has(key))
      link.follows((index >= 0 && fieldOf(receiver, String(index), value)) || itemWith(receiver, value));
    if (key === "push" && isExact)
      args.forEach((given, at) => noteField(self, String(self.length - args.length + at), stored(given)));
    else if (MOVES.has(key) || key === "push")
      noteMoved(
        self,
        link,
        args
          .slice(key === "splice" ? 2 : 0)
          .flatMap((given) => (given && typeof given.value !== "function" ? stored(given) : [])),
      );
  } else if (isEntry && args[0]) {
    const entry = key === "get" ? historyOf(self)?.fields?.get(args[0].value) : undefined;
    if (key === "set" || key === "add") noteField(self, args[0].value, stored(args.at(-1)));
    else if (entry && !link.follows(entry) && value !== undefined) link.ending = "changed";
  } else if (key === "assign" && isExact && value === args[0]?.value) {
    for (const from of args.slice(1))
      for (const name of isObject(from?.value) && !host.isProxy(from.value)
        ? Object.keys(from.value).slice(0, MOST_ASSIGNED)
        : []) {
        const field = copyOf(
          site,
          fieldOf(from, name, peek(from?.value, name)) ?? undefined,
          peek(from?.value, name),
          name,
        );
        noteField(
          value,
          name,
          Object.assign(field, { control, inputs: field.source ? [] : [undefined, from] }),
        );
      }
  }
  if (typeof value === "string" && !link.source) charge(value.length);
  noteMade(link);
}

/** An `await` of `promise` has given `link.value`. */
export function followAwait(link: Link, promise: Link | undefined): void {
  const [settled, origin] = [settledOf(promise), originOf(promise)];
  if (settled !== promise || !origin?.call) link.follows(settled);
  if (link.source) return;
  // What a library's promise has come to, as that of `Promise.all`, is made by the call that gave the promise.
  const asCall = (): Link =>
    Object.assign(new Link((origin ?? link).site, link.value, origin?.inputs), { call: origin?.call });
  if (link.value === undefined) link.control = origin?.call?.lastTest;
  else if (isObject(link.value)) noteMade(asCall());
  else if (link.value === UNKNOWN && origin?.site.key === "all") link.source = asCall();
}

import type { FlowFunction, FlowSite, Slot } from "../../protocol/flow.js";
import { recorders } from "../call-tree/recorder.js";
import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { reportOwnError } from "../output/print.js";
import { bindingOf, parameterLinks, takesCall } from "./bindings.js";
import { followAwait, followBuiltIn } from "./built-ins.js";
import { historyOf, noteField, noteMade } from "./history.js";
import { callOf, latest, Link, now, UNKNOWN, type Call } from "./link.js";
import { fieldOf, itemWith, keyFor, memberOf, peek } from "./objects.js";

// The recorder of `--why`. Instrumented code calls `$flow`, `enter`, `is`, `starts` and `binds`.

const MOST_RESULTS = 301;
const MOST_NAMESAKES = 5;

/** The variables at the top levels of files, by their names, for the files that import them. Each gives its latest link. */
const exported = new Map<string, (() => Link | undefined)[]>();

function importOf(name: string | undefined, value: unknown): Link | undefined {
  const links = exported.get(name ?? "")?.map((linkOf) => linkOf());
  const same = links?.filter((link) => link && Object.is(link.value, value));
  return same?.length === 1 ? same[0] : undefined;
}

/** A member with no probe is worked out before it is read. If it is a member of a getter's result, it is known only later. */
function afterGetter(link: Link | undefined): Link | undefined {
  if (link?.value !== UNKNOWN || link.site.kind !== "member") return link;
  const object = afterGetter(link.inputs[0]);
  return object && object.value !== UNKNOWN && peek(object.value, link.site.key) !== UNKNOWN
    ? memberOf(link.site, object, link.site.key, UNKNOWN)
    : link;
}

const isAccessor = (object: unknown, key: PropertyKey): boolean =>
  isObject(object) && String(key)[0] !== "#" && !host.isProxy(object) && peek(object, key) === UNKNOWN;

function noteUse({ usedFor }: FlowSite, link: Link): void {
  if (usedFor !== undefined && (link.value === undefined || link.value === null))
    latest.missing = { link, key: usedFor, at: now() };
}

/** The links of one call of one function. */
export class Frame {
  readonly #sites: FlowSite[];
  /** For each site, its value until another site takes that. A test and a loop keep theirs. */
  readonly #links: (Link | undefined)[] = [];
  #variables: Map<number, Link> | undefined;
  #turns: number[] | undefined;
  /** The call that it has started under. */
  readonly #call: Call | undefined;
  /** Its calls of `then`, by their callbacks. One that a loop has made twice cannot be told apart, and is `null`. */
  #thens: Map<number, Call | null> | undefined;
  #isCallee = false;
  /** For a getter, the member that it is being read as. */
  #member: Link | undefined;

  constructor(
    private readonly index: number,
    private readonly outer: Frame | undefined,
    own: FlowFunction,
    values: unknown[],
  ) {
    this.#sites = own.sites;
    const { getter, call } = latest;
    const then = outer instanceof Frame ? outer.#thens?.get(own.start) : undefined;
    this.#call = then === undefined && !call?.isOver ? call : (then ?? undefined);
    if (getter && own.name?.endsWith(getter.site.key as string)) this.#member = getter;
    this.#step(() => {
      if (index === 0 || !this.#call || this.#member) return;
      this.#isCallee = takesCall(this.#call, own);
      for (const [slot, link] of parameterLinks(this.#call, this.#isCallee, own, values))
        this.#set(slot, link);
    });
  }

  /** Does the work of one probe, which must never throw into the program. */
  #step(work: () => void): void {
    try {
      recorders.areBusy = true;
      latest.getter = undefined;
      if (latest.subject?.frame === this) latest.subject = undefined;
      work();
    } catch (error) {
      reportOwnError(error);
    } finally {
      recorders.areBusy = false;
    }
  }

  #frameOf([owner]: Slot): Frame | undefined {
    let frame = this as Frame | undefined;
    while (frame instanceof Frame && frame.index !== owner) frame = frame.outer;
    return frame instanceof Frame ? frame : undefined;
  }

  #set(slot: Slot | undefined, link: Link): void {
    const frame = slot && this.#frameOf(slot);
    if (!frame) return;
    const variables = (frame.#variables ??= new Map());
    if (this.index === 0 && link.name && !variables.has(slot[1]))
      exported.set(link.name, [
        ...(exported.get(link.name) ?? []).slice(1 - MOST_NAMESAKES),
        () => variables.get(slot[1]),
      ]);
    variables.set(slot[1], link);
  }

  #read(site: FlowSite, value: unknown): Link {
    const frame = site.slot && this.#frameOf(site.slot);
    const known = frame ? frame.#variables?.get((site.slot as Slot)[1]) : importOf(site.key, value);
    if (known && (value === UNKNOWN || Object.is(known.value, value))) return known;
    const link = new Link(site, value);
    if (!isObject(value) && site.slot && value !== UNKNOWN)
      link.ending = known ? "changed" : value === undefined ? undefined : "unseen";
    else link.follows(historyOf(value)?.made);
    return link;
  }

  /** The link of an input. That of one with no probe is worked out now, unless `starts` has done so. */
  #take(id: number | undefined): Link | undefined {
    if (id === undefined) return undefined;
    const site = this.#sites[id] as FlowSite;
    const link = this.#links[id];
    this.#links[id] = undefined;
    if (!site.isQuoted || (link && site.kind !== "call")) return afterGetter(link);
    return this.#evaluate(site, "value" in site ? site.value : UNKNOWN, link);
  }

  #made(site: FlowSite, value: unknown, inputs = site.inputs.map((id) => this.#take(id))): Link {
    const link = new Link(site, value, inputs);
    if (site.control !== undefined) link.control = this.#links[site.control];
    return link;
  }

  #startCall(id: number): void {
    const link = (this.#links[id] = this.#made(this.#sites[id] as FlowSite, UNKNOWN));
    latest.call = link.call = callOf(link);
  }

  #endCall(link: Link, value: unknown): Link {
    const call = (link.call ??= callOf(link, false));
    [call.isOver, latest.call, link.value] = [true, this.#call, value];
    const { callback } = link.site;
    if (callback !== undefined)
      (this.#thens ??= new Map()).set(callback, this.#thens.has(callback) ? null : call);
    if (!call.isDirect) followBuiltIn(link);
    // An async function has not returned the promise that its call gives, and a constructor has returned nothing.
    else if (
      call.isDeferred ||
      (value === UNKNOWN && !link.site.isQuoted) ||
      !link.follows(call.results.at(-1))
    ) {
      if (value === undefined) link.control = call.lastTest;
      noteMade(link);
    }
    return link;
  }

  #readMember(site: FlowSite, value: unknown): Link {
    const [object, keyLink] = [this.#take(site.inputs[0]), this.#take(site.inputs[1])];
    const key = site.key ?? keyFor(keyLink ? keyLink.value : UNKNOWN);
    const link = memberOf(site, object, key, value, keyLink);
    // It may be a getter of the project, or an import that a compiler has made into one.
    if (
      !link.source &&
      !link.ending &&
      value !== UNKNOWN &&
      peek(object ? object.value : UNKNOWN, key) === UNKNOWN
    )
      link.follows(
        latest.result && latest.result.at === link.at - 1 ? latest.result : importOf(site.key, value),
      );
    if (link.value === UNKNOWN && site.key && isObject(object?.value)) latest.getter ??= link;
    return link;
  }

  #store(site: FlowSite, given: unknown, after: unknown[]): Link {
    const target = this.#sites[site.target as number] as FlowSite;
    // As in `a ??= b`, the right side may not have run.
    const [right] = site.inputs;
    if (right !== undefined && !this.#links[right] && !this.#sites[right]?.isQuoted)
      return this.#evaluate(target, given);
    const [object, keyLink] = target.inputs.map((id) => this.#take(id));
    const key = target.key ?? keyFor(keyLink ? keyLink.value : UNKNOWN);
    const isField = target.kind === "member";
    const value =
      site.inputs.length > 0 ? given : isField ? peek(object ? object.value : UNKNOWN, key) : after[0];
    const link = this.#made(site, value);
    if (!site.isUpdate) link.follows(link.inputs[0]);
    else
      link.inputs.push(
        !isField
          ? this.#read(target, UNKNOWN)
          : (key !== undefined && fieldOf(object, key, UNKNOWN)) || undefined,
      );
    link.name = target.text;
    if (isField && key !== undefined && !isAccessor(object?.value, key)) noteField(object?.value, key, link);
    else if (!isField) this.#set(target.slot, link);
    // `n++` gives the old value.
    return Object.is(value, given) ? link : new Link(site, given, link.inputs);
  }

  #bind(site: FlowSite, from: Link | undefined, values: unknown[]): void {
    const control = this.#links[site.control ?? -1];
    for (const [index, bound] of (site.bound ?? []).entries())
      this.#set(
        bound.slot,
        Object.assign(bindingOf(site, from, bound, 0, values[index]), { name: bound.name, control }),
      );
  }

  #evaluate(site: FlowSite, value: unknown, started?: Link, after: unknown[] = []): Link {
    if (site.kind === "read") return this.#read(site, value);
    if (site.kind === "member") return this.#readMember(site, value);
    if (site.kind === "store") return this.#store(site, value, after);
    if (site.kind === "call") return this.#endCall(started ?? this.#made(site, UNKNOWN), value);
    const link = this.#made(site, value);
    const last = link.inputs.findLast(Boolean);
    if (site.kind === "bind") this.#bind(site, last, after);
    if (site.kind === "object") noteMade(link);
    else if (site.kind === "await") followAwait(link, last);
    else if (site.kind !== "operation") link.follows(last);
    return link;
  }

  /** A site takes the value that has just been evaluated. */
  #hand(id: number, value: unknown): void {
    const site = this.#sites[id] as FlowSite;
    if (site.kind === "call") return this.#startCall(id);
    if (site.kind === "bind") return this.#bind(site, this.#take(site.inputs[0]), [value]);
    const link = this.#evaluate(site, value);
    const call = !this.#member && (this.#isCallee || !this.#call?.isDirect) ? this.#call : undefined;
    if (site.kind === "return") {
      latest.result = link;
      if (this.#member?.follows(link)) noteUse(this.#member.site, this.#member);
      if (call && call.results.push(link) > MOST_RESULTS) call.results.splice(-2, 1);
      if (call && this.#isCallee) noteUse(call.link.site, link);
    } else this.#links[id] = link;
    if (site.kind === "subject") latest.subject = { frame: this, link: () => link };
    else if (site.kind === "test" && call) call.lastTest = link;
  }

  /** An expression has been evaluated. Gives its value back. `after` are the new values of the variables that it has written. */
  is(id: number, value: unknown, ...after: unknown[]): unknown {
    this.#step(() => {
      const site = this.#sites[id] as FlowSite;
      const link = (this.#links[id] = this.#evaluate(
        site,
        value,
        this.#links[id]?.call?.isOver === false ? this.#links[id] : undefined,
        after,
      ));
      noteUse(site, link);
      if (site.then !== undefined) this.#hand(site.then, value);
    });
    return value;
  }

  /** An expression with quoted parts is about to be evaluated. `roots` are the variables that those start from. */
  starts(id: number, ...roots: unknown[]): number {
    this.#step(() => {
      const { early = [], kind } = this.#sites[id] as FlowSite;
      if (kind === "loop") [(this.#turns ??= [])[id], this.#links[id]] = [0, undefined];
      let next = 0;
      for (const own of early) {
        const site = this.#sites[own] as FlowSite;
        if (site.kind === "call") this.#startCall(own);
        else
          noteUse(
            site,
            (this.#links[own] = this.#evaluate(
              site,
              site.kind === "read" || site.isRoot ? roots[next++] : UNKNOWN,
            )),
          );
      }
    });
    return id;
  }

  /** A pattern, or a turn of a loop, has given some variables their values. */
  binds(id: number, ...values: unknown[]): number {
    this.#step(() => {
      const site = this.#sites[id] as FlowSite;
      if (site.kind === "subject") {
        let link: Link | undefined;
        latest.subject = { frame: this, link: () => (link ??= this.#take(site.inputs[0])) };
      } else if (site.kind === "bind") this.#bind(site, this.#take(site.inputs[0]), values);
      else {
        const list = (this.#links[id] ??= this.#take(site.inputs[0]));
        const turn = ((this.#turns as number[])[id] as number)++;
        const isWhole = site.bound?.[0]?.keys.length === 0;
        const isIndexed = !site.key && (Array.isArray(list?.value) || list?.value === UNKNOWN);
        const item = isIndexed
          ? memberOf(site, list, String(turn), isWhole ? values[0] : UNKNOWN)
          : new Link(site, isWhole ? values[0] : UNKNOWN, [list]);
        if (!isIndexed && !site.key && isWhole) item.follows(itemWith(list, values[0]));
        this.#bind(site, item, values);
      }
    });
    return id;
  }
}

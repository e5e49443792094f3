import { LIST_STEM, type Bound, type LinkSite, type Slot } from "../../protocol/links.js";
import { isObject } from "../inspect/core/reflect.js";
import { afterUnfollowed, beforeBuiltIn } from "./built-ins.js";
import { Call, latest, markOf } from "./call.js";
import {
  clock,
  identityOf,
  Link,
  originOf,
  recordOf,
  UNKNOWN,
  type Invocation,
  type ObjectRecord,
  type Operand,
} from "./link.js";
import { landmarks } from "./landmarks.js";
import { fillLiteral, isDraft, keyFor, lengthOf, memberOf, peek, propertyOf, settledOf } from "./members.js";
import { exportOf, Scope, type Cell, type Module } from "./variables.js";

type Operands = (Operand | undefined)[];

const linksOf = (operands: Operands): (Link | undefined)[] => operands.map((operand) => operand?.link);
const valueOf = (operand: Operand | undefined): unknown => (operand ? operand.value : UNKNOWN);

export function noteUse({ usedFor }: LinkSite, link: Link): void {
  if (usedFor !== undefined && (link.identity === undefined || link.identity === null))
    latest.missing = { link, key: usedFor, at: clock.links };
}

/** Has a link follow what a function has just returned, if that is the very function that gave its value. */
function followResult(link: Link, fn: unknown): boolean {
  const { result } = latest;
  return result !== undefined && markOf(fn) === result.mark && link.follows(result.link);
}

/** A member with no probe is worked out before it is read. If it is a member of a getter's result, it is known only later. */
function afterGetter(operand: Operand | undefined): Operand | undefined {
  const object = operand?.value === UNKNOWN && !operand.link.source ? afterGetter(operand.object) : undefined;
  if (!operand || !object || object.value === UNKNOWN || operand.link.site.key === undefined) return operand;
  return peek(object.value, operand.link.site.key) === UNKNOWN
    ? operand
    : memberOf(operand.link.site, object, operand.link.site.key, UNKNOWN);
}

/** Makes the links of the expressions of one call, from the values that its probes report. */
export class Evaluator extends Scope {
  /** For each site, its value until another site takes that. */
  protected operands: Operands = [];
  /** The latest outcome of each test. */
  protected readonly tests: (Link | undefined)[] = [];
  /** The calls that have started, and whose values have not been taken. */
  protected calls: (Call | undefined)[] | undefined = undefined;
  /** For each store such as `+=`, the link of the value that it has read. */
  #olds: (Link | undefined)[] | undefined = undefined;

  constructor(
    protected readonly module: Module,
    protected readonly sites: LinkSite[],
    index: number,
    outer: Scope | undefined,
  ) {
    super(index, outer);
  }

  /** A function that has gone cold has no scope, but those inside it still see the top level. */
  protected cell(slot: Slot | undefined): Cell | undefined {
    return (
      slot && (this.cellOf(slot) ?? (slot[0] === 0 && !slot[2] ? this.module.top?.cellOf(slot) : undefined))
    );
  }

  protected set(slot: Slot | undefined, link: Link | undefined): void {
    const cell = this.cell(slot);
    if (cell) cell.link = link;
  }

  #read(site: LinkSite, given: unknown): Operand {
    // No probe passes a global, which may not exist. Of those, only the built-in classes matter.
    const global = given === UNKNOWN && !site.slot ? peek(globalThis, site.key) : undefined;
    const value = typeof global === "function" ? global : given;
    const known = site.imported ? exportOf(site.imported) : this.cell(site.slot)?.link;
    // A primitive needs no link of its own, since it cannot have changed.
    if (known && !recordOf(known) && (value === UNKNOWN || Object.is(known.identity, value)))
      return { link: known, value: known.identity === known.kept ? known.identity : value };
    const link = new Link(site, value);
    if (link.follows(known) || link.follows(recordOf(link)?.made)) return { link, value };
    link.isEnd =
      site.slot !== undefined &&
      !isObject(value) &&
      value !== UNKNOWN &&
      (value !== undefined || known !== undefined);
    return { link, value };
  }

  /** The value of an input. That of one with no probe is worked out now, unless `starts` has done so. */
  protected take(id: number | undefined): Operand | undefined {
    if (id === undefined) return undefined;
    const site = this.sites[id] as LinkSite;
    const operand = this.operands[id];
    this.operands[id] = undefined;
    if (operand || !site.isQuoted) return afterGetter(operand);
    return this.evaluate(id, "value" in site ? site.value : UNKNOWN);
  }

  #inputsOf(site: LinkSite): Operands {
    return site.inputs.map((id) => this.take(id));
  }

  protected link(site: LinkSite, value: unknown, inputs: Operands): Link {
    const link = new Link(site, value, linksOf(inputs));
    if (site.control !== undefined) link.control = this.tests[site.control];
    return link;
  }

  protected startCall(id: number): Call {
    const site = this.sites[id] as LinkSite;
    const inputs = this.#inputsOf(site);
    const call = new Call(this.link(site, UNKNOWN, inputs), inputs);
    // The arguments of a function that we follow are shown as its parameters.
    if (!markOf(call.callee).includes(LIST_STEM)) for (const input of inputs) input?.link.keep(input.value);
    if (call.builtIn) beforeBuiltIn(call);
    return ((this.calls ??= [])[id] = call);
  }

  #endCall(id: number, given: unknown): Operand {
    const call = this.calls?.[id] ?? this.startCall(id);
    (this.calls as Evaluator["calls"] & object)[id] = undefined;
    const { link } = call;
    const run = link.callee;
    const value = given === UNKNOWN && run && !run.isAsync ? call.value : given;
    link.setValue(value);
    if (!run) clock.writes++;
    link.keep(value);
    if (run?.isAsync) link.promised = run;
    else if (run ? link.follows(run.result) : given !== UNKNOWN && followResult(link, call.callee))
      link.callee ??= {};
    else if (!run) afterUnfollowed(call);
    else if (value === undefined) link.control = run.lastTest;
    link.noteMade();
    return { link, value };
  }

  #member(site: LinkSite, given: unknown): Operand {
    const [object, keyOperand] = [this.take(site.inputs[0]), this.take(site.inputs[1])];
    const key = site.key ?? keyFor(valueOf(keyOperand));
    const operand = memberOf(site, object, key, given, keyOperand?.link);
    const { link } = operand;
    if (site.imported) link.follows(exportOf(site.imported));
    const getter = link.source ? undefined : propertyOf(valueOf(object), key)?.get;
    if (getter && given !== UNKNOWN) followResult(link, getter);
    else if (getter) (latest.getters ??= []).push({ mark: markOf(getter), operand });
    if (operand.value === UNKNOWN) operand.object = object;
    return operand;
  }

  #linkIn(target: LinkSite, [object, key]: Operands): Link | undefined {
    if (target.kind !== "member") return this.cell(target.slot)?.link;
    return recordOf(object?.link)?.fields?.get(target.key ?? keyFor(valueOf(key)));
  }

  /** An update has evaluated its target, or any other assignment its right side. If the member has a setter, that is a call. */
  protected startStore(id: number): Call | undefined {
    const site = this.sites[id] as LinkSite;
    const target = this.sites[site.target as number] as LinkSite;
    const [object, key] = target.inputs.map((input) => this.operands[input]);
    if (site.isUpdate) return void ((this.#olds ??= [])[id] = this.#linkIn(target, [object, key]));
    const setter = propertyOf(valueOf(object), target.key ?? keyFor(valueOf(key)))?.set;
    const inputs = [object, this.operands[site.inputs[0] as number]];
    return setter && new Call(this.link(site, UNKNOWN, inputs), inputs, setter);
  }

  #store(id: number, probed: unknown, after: unknown[]): Operand {
    const site = this.sites[id] as LinkSite;
    const target = this.sites[site.target as number] as LinkSite;
    const [right] = site.inputs;
    // As in `a ??= b`, the right side may not have run.
    if (right !== undefined && !this.operands[right] && !this.sites[right]?.isQuoted)
      return this.take(site.target) ?? this.evaluate(site.target as number, probed);
    const given = site.isQuoted && !site.isUpdate ? valueOf(this.operands[right as number]) : probed;
    const [object, keyOperand] = this.#inputsOf(target);
    const key = target.key ?? keyFor(valueOf(keyOperand));
    const record = target.kind === "member" ? recordOf(object?.link) : undefined;
    const property = propertyOf(valueOf(object), key);
    // A typed array, or a frozen object, may hold something else than it was given.
    const stored = property && "value" in property ? property.value : right === undefined ? UNKNOWN : given;
    const value = target.kind === "member" ? stored : right === undefined ? after[0] : given;
    if (target.kind === "member") clock.writes++;
    const link = this.link(site, value, this.#inputsOf(site)).keep(value);
    link.name = target.text;
    if (!site.isUpdate) link.follows(link.inputs[0]);
    else
      link.inputs.push(right === undefined ? this.#linkIn(target, [object, keyOperand]) : this.#olds?.[id]);
    if (isDraft(object)) landmarks.noteDraftWrite(link);
    if (target.kind !== "member") this.set(target.slot, link);
    else if (record && (key === undefined || (key === "length" && Array.isArray(valueOf(object))))) {
      record.fields = record.rearranged = undefined;
      record.noteChange(link);
    } else if (!property?.set && !property?.get) record?.write(key, link);
    // `n++` gives the old value.
    return { link: Object.is(value, given) ? link : new Link(site, given, link.inputs), value: given };
  }

  /** Follows a pattern's keys, from the one at `first`, to the value that a variable has been given. */
  protected binding(
    site: LinkSite,
    from: Operand | undefined,
    { keys, defaults }: Bound,
    first: number,
    value: unknown,
  ): Link {
    let operand = from;
    for (let index = first; ; index++) {
      const fallback = defaults?.[index];
      if (fallback !== undefined && operand && operand.link.identity === undefined)
        operand = this.evaluate(fallback, index === keys.length ? value : UNKNOWN);
      if (index === keys.length) break;
      const key = keys[index] ?? undefined;
      const isItem = key?.[0] === "[";
      const given = index === keys.length - 1 && defaults?.[index + 1] === undefined ? value : UNKNOWN;
      // What is no array is gone through by its iterator, so an item's position is no key of it.
      const known = !isItem ? key : lengthOf(operand) === undefined ? undefined : key.slice(1);
      operand = memberOf(site, operand, known, given);
    }
    if (operand?.link.site.kind === "default") return operand.link;
    const variable = new Link(site, value).keep(value);
    if (keys.length > first && operand && Object.is(operand.link.identity, variable.identity))
      return operand.link.keep(value);
    if (!variable.follows(operand?.link)) variable.inputs = [operand?.link];
    return variable;
  }

  protected bind(site: LinkSite, from: Operand | undefined, values: unknown[]): void {
    const control = this.tests[site.control ?? -1];
    for (const [index, bound] of (site.bound ?? []).entries()) {
      const link = this.binding(site, from, bound, 0, values[index]);
      // In `[value, setValue] = useState()`, the value is what the setter was last given.
      if (!link.source && bound.keys[0] === "[0" && typeof values[index + 1] === "function")
        link.follows((identityOf(values[index + 1]) as ObjectRecord).given);
      link.name = bound.name;
      link.control = control;
      this.set(bound.slot, link);
    }
    for (const id of site.written ?? []) {
      const record = recordOf(this.take(id)?.link);
      if (record) record.fields = record.rearranged = undefined;
      record?.noteChange(this.link(site, UNKNOWN, [from]));
      clock.writes++;
    }
  }

  /** With no probe in `a || b`, only the value of `a` tells whether `b` has run. */
  #quotedChoice(site: LinkSite): Operand {
    const left = this.take(site.inputs[0]);
    const identity = left ? left.link.identity : UNKNOWN;
    const goesOn =
      site.key === "??" ? identity === undefined || identity === null : !identity === (site.key === "||");
    const inputs = identity === UNKNOWN || goesOn ? [left, this.take(site.inputs[1])] : [left];
    const link = this.link(site, UNKNOWN, inputs);
    if (identity === UNKNOWN) return { link, value: UNKNOWN };
    link.follows(inputs.at(-1)?.link);
    return { link, value: valueOf(inputs.at(-1)) };
  }

  /** An `await` of `promise` has given the value of `link`. */
  #await(link: Link, promise: Link | undefined): void {
    const settled = settledOf(promise);
    const isPromise = promise?.identity === UNKNOWN || recordOf(promise)?.isThenable;
    if (!(settled === promise && isPromise) && link.follows(settled)) return;
    const run = promise && originOf(promise).promised;
    if (link.identity === undefined && !Array.isArray(run))
      link.control = (run as Invocation | undefined)?.lastTest;
    link.noteMade();
  }

  /** `after` are the new values of the variables that the expression has written. */
  protected evaluate(id: number, value: unknown, after: unknown[] = []): Operand {
    const site = this.sites[id] as LinkSite;
    if (site.kind === "read") return this.#read(site, value);
    if (site.kind === "member") return this.#member(site, value);
    if (site.kind === "store") return this.#store(id, value, after);
    if (site.kind === "choice" && site.key && site.isQuoted) return this.#quotedChoice(site);
    if (site.kind === "call") return this.#endCall(id, value);
    const inputs = this.#inputsOf(site);
    const last = inputs.findLast(Boolean);
    if (site.kind === "await") clock.writes++;
    const link = this.link(site, value, inputs).keep(value);
    if (site.kind === "bind") this.bind(site, last, after);
    if (site.kind === "object") fillLiteral(link, inputs);
    else if (site.kind === "await") this.#await(link, last?.link);
    else if (site.kind === "operation") for (const input of inputs) input?.link.keep(input.value);
    else if (site.kind !== "literal" && link.follows(last?.link) && value === UNKNOWN)
      return { link, value: valueOf(last) };
    return { link, value };
  }
}

import { LIST_STEM, type LinkedFunction, type LinkSite } from "../../protocol/links.js";
import { recorders } from "../call-tree/recorder.js";
import { host } from "../host/index.js";
import { isObject } from "../inspect/core/reflect.js";
import { reportOwnError } from "../output/print.js";
import { mayRun, renewAtAssertion, type Runner } from "./budget.js";
import { givenByThen, givenToCallback } from "./built-ins.js";
import { latest, markOf, type Call } from "./call.js";
import { Evaluator, noteUse } from "./evaluator.js";
import {
  clock,
  identityOf,
  Link,
  ObjectRecord,
  originOf,
  recordOf,
  UNKNOWN,
  type Invocation,
  type Operand,
} from "./link.js";
import { landmarks } from "./landmarks.js";
import { lengthOf, memberOf } from "./members.js";
import { Scope, type Module } from "./variables.js";

// The links of one call of one function. Instrumented code calls the methods from `starts` on.

/** A function, with the name that its source holds. */
export interface Followed extends LinkedFunction {
  index: number;
  mark: string;
}

const runners = new WeakMap<LinkSite, Runner>();
/** The top levels that are at an `await`. They have no `try`, so nothing tells them of a rejection. */
const waitingPrograms = new Set<Frame>();

/** The call whose promise has been rejected with this error, if a top level waits for that. */
export function rejectedCall(error: unknown): Link | undefined {
  for (const { awaited } of waitingPrograms) {
    const slots =
      isObject(awaited?.value) &&
      host.kindOf(awaited.value) === "Promise" &&
      host.internalSlots(awaited.value, 1);
    if (slots && slots.values[0] === error) return originOf((awaited as Operand).link);
  }
  return undefined;
}

export class Frame extends Evaluator {
  /** What it is waiting for. */
  awaited: Operand | undefined = undefined;
  #run: Invocation;
  /** The call that was open when it started, until it first stops running. */
  #under: Call | undefined;
  /** For a getter, the member that it is being read as. */
  #member: Operand | undefined = undefined;
  #isCalledByLibrary = false;
  #laterGetters: typeof latest.getters;
  /** Its calls of `then`, by the index of the callback that is written in each. One that it has made twice is `null`. */
  #thens: Map<number, Link | null> | undefined = undefined;
  /** For each `for…of`, what it goes through and how many turns it has made. */
  #lists: ({ list: Operand | undefined; turns: number } | undefined)[] | undefined = undefined;
  /** The loop that has gone cold. */
  #coldLoop: number | undefined = undefined;

  constructor(
    module: Module,
    private readonly fn: Followed,
    outer: Scope | undefined,
    values: unknown[],
  ) {
    super(module, fn.sites, fn.index, outer);
    const getter = latest.getters?.[0]?.mark === fn.mark ? latest.getters.shift() : undefined;
    this.#laterGetters = getter && latest.getters;
    let { call } = latest;
    // A call that we do not follow has ended unseen, if this function is the callee of the next.
    while (
      call?.next &&
      !markOf(call.callee).includes(LIST_STEM) &&
      markOf(call.next.callee).includes(fn.mark)
    )
      call = call.next;
    this.#run = { isAsync: fn.kind === "async" };
    this.#under = call;
    latest.call = latest.getters = latest.result = undefined;
    if (fn.index === 0) module.top = this;
    else if (getter) this.#member = getter.operand;
    else this.#takeArguments(call, values);
  }

  #isCalleeOf({ callee, written, link, args, isClaimed }: Call, values: unknown[]): boolean {
    const { mark, name = "", index, kind } = this.fn;
    if (isClaimed || kind === "generator") return false;
    if (written !== undefined) return written === index;
    if (callee !== UNKNOWN) return markOf(callee).includes(mark);
    // A getter has given the callee, as for a compiled import. Then it has the callee's name, or the very arguments.
    if (args.some((given) => markOf(given?.value) === mark)) return false;
    const isGiven = (value: unknown, at: number): boolean => Object.is(args[at]?.value, value);
    return (
      name.split(".").includes(link.site.key ?? ".") ||
      (values.length > 0 && values.length === args.length && values.every(isGiven))
    );
  }

  /** The `then` whose callback this function is written as. */
  #then(): Link | undefined {
    let scope = this.outer;
    while (scope && !(scope instanceof Frame)) scope = scope.outer;
    return (scope && (scope as Frame).#thens?.get(this.fn.index)) ?? undefined;
  }

  #takeArguments(open: Call | undefined, values: unknown[]): void {
    const then = this.#then();
    const call = then || open?.link.callee ? undefined : open;
    const from = then ?? call?.link;
    const isCallee = call !== undefined && this.#isCalleeOf(call, values);
    if (!isCallee) clock.writes++;
    this.#isCalledByLibrary = !isCallee && !then && !call?.builtIn && !open?.link.callee;
    if (!from) return;
    let given: (Operand | undefined)[] = [];
    if (then) {
      then.promised = this.#run;
      given = givenByThen(then);
    } else if (call && isCallee) {
      from.callee = this.#run;
      given = call.args.slice(0, call.exact);
    } else if (call) {
      if (markOf(call.args[0]?.value) === this.fn.mark) given = givenToCallback(call, this.#run, values[0]);
      call.addCallback(this.#run);
    }
    if (call) call.isClaimed = true;
    const { site, inputs, control } = from;
    for (const [index, bound] of this.fn.parameters.entries()) {
      const [position, value] = [Number(bound.keys[0] ?? NaN), values[index]];
      const isLeftOut = isCallee && call.exact === call.args.length && position >= call.args.length;
      const argument = isLeftOut ? { link: new Link(site, undefined), value: undefined } : given[position];
      const link = argument
        ? this.binding(site, argument, bound, 1, value)
        : new Link(site, value, inputs).keep(value);
      // A framework's own object, such as a request, owes nothing to how the project has made the framework.
      if (!argument && (recordOf(link)?.isOfLibrary || link.isFunction)) link.inputs = [];
      link.name = bound.name;
      link.control = control;
      this.set(bound.slot, link);
    }
  }

  /** Does the work of one probe, which must never throw into the program. That the frame runs shows that its last call is over. */
  #step(work: () => void): void {
    try {
      recorders.areBusy = true;
      latest.call = latest.getters = undefined;
      if (latest.subject?.frame === this) latest.subject = undefined;
      if (this.awaited) waitingPrograms.delete(this);
      this.awaited = undefined;
      work();
    } catch (error) {
      reportOwnError(error);
    } finally {
      latest.result = undefined;
      recorders.areBusy = false;
    }
  }

  #stop(): void {
    const under = this.#under;
    latest.call = (under?.link.callee === this.#run && under.next) || under;
    latest.getters = this.#laterGetters;
    this.#under = this.#laterGetters = undefined;
  }

  #open(id: number): void {
    const call = this.startCall(id);
    let last = latest.call;
    while (last?.next) last = last.next;
    if (last) last.next = call;
    else latest.call = call;
    const callback = call.link.site.key === "then" ? call.args[0]?.link.site.function : undefined;
    if (callback !== undefined)
      (this.#thens ??= new Map()).set(callback, this.#thens.has(callback) ? null : call.link);
  }

  /** A site takes the value that has just been evaluated. */
  #hand(id: number, value: unknown): void {
    const site = this.sites[id] as LinkSite;
    if (site.kind === "call") return this.#open(id);
    if (site.kind === "store") return void (latest.call = this.startStore(id));
    if (site.kind === "bind") return this.bind(site, this.take(site.inputs[0]), [value]);
    const operand = this.evaluate(id, value);
    const { link } = operand;
    if (site.isInput) this.operands[id] = operand;
    if (site.kind === "test") this.#decide((this.#run.lastTest = this.tests[id] = link));
    else if (site.kind !== "subject") this.#return(operand);
    else {
      landmarks.subject = link;
      this.#setSubject(() => operand);
    }
  }

  /** The link of what a plain path such as `deps.send` holds, as far as the links of its variable and fields show. */
  #linkAt({ kind, slot, key, inputs }: LinkSite): Link | undefined {
    if (kind === "read") return this.cell(slot)?.link;
    const object = kind === "member" ? this.sites[inputs[0] as number] : undefined;
    return object && recordOf(this.#linkAt(object))?.fields?.get(key);
  }

  /** A condition has been evaluated. It is the reason if a mock that it guards is not called, or an error not thrown. */
  #decide(test: Link): void {
    landmarks.noteCondition(test);
    for (const { kind, inputs, keys, key } of test.site.guarded ?? []) {
      if (kind === "throw") landmarks.beforeThrow = test;
      const first = kind === "call" ? this.#linkAt(this.sites[inputs[0] as number] as LinkSite) : undefined;
      const mock = recordOf(keys?.[0] === "this" ? recordOf(first)?.fields?.get(key) : first)?.mock;
      if (mock) mock.condition = test;
    }
  }

  #return({ link, value }: Operand): void {
    const member = this.#member;
    this.#run.result = link;
    // A handler of Fastify or NestJS gives its answer by returning it.
    if (this.#isCalledByLibrary && recordOf(link)) landmarks.noteAnswer(link);
    if (member?.link.follows(link)) {
      member.value = value;
      noteUse(member.link.site, member.link);
    }
    if (this.#under?.link.callee !== this.#run) return;
    this.#under.value = value;
    if (!this.#run.isAsync) noteUse(this.#under.link.site, link);
  }

  #setSubject(operand: () => Operand | undefined): void {
    latest.subject = { frame: this, operand };
    renewAtAssertion();
  }

  /** An expression with quoted parts is about to be evaluated. `roots` are the variables that those start from. */
  starts(id: number, ...roots: unknown[]): void {
    this.#step(() => {
      const { early = [], kind, inputs } = this.sites[id] as LinkSite;
      if (kind === "loop" && this.#lists) this.#lists[id] = undefined;
      let next = 0;
      for (const own of early) {
        const site = this.sites[own] as LinkSite;
        if (site.kind === "call") this.#open(own);
        else if (site.kind === "store") this.startStore(own);
        else {
          const operand = this.evaluate(own, site.kind === "read" || site.isRoot ? roots[next++] : UNKNOWN);
          noteUse(site, (this.operands[own] = operand).link);
        }
      }
      let subject: Operand | undefined;
      if (kind === "subject") this.#setSubject(() => (subject ??= this.take(inputs[0])));
    });
  }

  /** An expression has been evaluated. `after` are the new values of the variables that it has written. */
  is(id: number, value: unknown, ...after: unknown[]): void {
    this.#step(() => {
      const site = this.sites[id] as LinkSite;
      const operand = this.evaluate(id, value, after);
      if (site.isInput) this.operands[id] = operand;
      if (site.kind === "member") operand.link.keep(value);
      noteUse(site, operand.link);
      if (site.then !== undefined) this.#hand(site.then, value);
    });
  }

  /** A pattern has given some variables their values. */
  binds(id: number, ...values: unknown[]): void {
    const site = this.sites[id] as LinkSite;
    this.#step(() => this.bind(site, this.take(site.inputs[0]), values));
  }

  /** A field of a class that this frame has made has been given its first value. */
  sets(id: number, value: unknown, instance: object): void {
    const site = this.sites[id] as LinkSite;
    const { call } = latest;
    if (recorders.areBusy || !mayRun(runnerOf(site))) return;
    this.#step(() => {
      const { link } = this.evaluate(id, value);
      link.name = site.key;
      link.noteMade();
      (identityOf(instance) as ObjectRecord).write(site.key, link);
      clock.writes++;
    });
    // The constructor has yet to start.
    latest.call = call;
  }

  /** A turn of a loop starts, and has given its variables these values. Gives this frame, unless the loop has gone cold. */
  turns(id: number, ...values: unknown[]): this | undefined {
    const site = this.sites[id] as LinkSite;
    const isHot = !mayRun(runnerOf(site));
    if (isHot) this.#coldLoop = id;
    this.#step(() => {
      for (const index of site.fresh ?? []) this.cells.set(index, { link: undefined });
      if (isHot || !site.bound) return;
      const state = ((this.#lists ??= [])[id] ??= { list: this.take(site.inputs[0]), turns: 0 });
      const isIndexed = !site.key && lengthOf(state.list) !== undefined;
      const given = site.bound[0]?.keys.length === 0 ? values[0] : UNKNOWN;
      this.bind(
        site,
        memberOf(site, state.list, isIndexed ? String(state.turns++) : undefined, given),
        values,
      );
    });
    return isHot ? undefined : this;
  }

  /** What a closure that is made in this turn of a loop sees. */
  scope(id: number, outer: Scope | undefined): Scope {
    const { fresh = [], carried = [] } = this.sites[id] as LinkSite;
    const scope = new Scope(undefined, outer || undefined);
    const isCold = this.#coldLoop !== undefined;
    for (const index of fresh)
      scope.cells.set(index, (!isCold && this.cells.get(index)) || { link: undefined });
    for (const index of carried)
      scope.cells.set(index, { link: isCold ? undefined : this.cells.get(index)?.link });
    return scope;
  }

  /** The cold turns of a loop may have written any of its variables. Where only one line can have, that line is still known. */
  #forgetWrites(sites: LinkSite[]): void {
    const writes = sites.flatMap((site) =>
      [this.sites[site.target ?? -1]?.slot, ...(site.bound ?? []).map(({ slot }) => slot)].flatMap((slot) =>
        slot ? { site, slot } : [],
      ),
    );
    for (const { site, slot } of writes) {
      const old = this.cell(slot)?.link;
      const isOnly =
        old?.site === site && writes.every((other) => other.site === site || other.slot[1] !== slot[1]);
      this.set(
        slot,
        isOnly ? Object.assign(new Link(site, UNKNOWN), { name: old.name, isEnd: true }) : undefined,
      );
    }
  }

  /** A loop has ended. Gives this frame, unless a loop round it is still cold. */
  leaves(id: number): this | undefined {
    const cold = this.#coldLoop;
    if (this.#lists) this.#lists[id] = undefined;
    if (cold === undefined) return this;
    const { last = cold } = this.sites[cold] as LinkSite;
    if (id > cold && id <= last) return undefined;
    this.#coldLoop = undefined;
    clock.writes++;
    this.#forgetWrites(this.sites.slice(cold, last + 1));
    return this;
  }

  /** The `await` at a site is about to suspend the function. */
  waits(id: number): void {
    this.awaited = this.operands[this.sites[id]?.inputs[0] ?? -1];
    if (this.fn.index === 0) waitingPrograms.add(this);
    this.#stop();
  }

  /** An error that nothing of ours has made comes from the promise that was awaited, or from the call that is open. */
  threw(error: unknown): void {
    const record = identityOf(error);
    const cause = this.awaited ? originOf(this.awaited.link) : latest.call?.link;
    if (record instanceof ObjectRecord && cause && !cause.callee) record.made ??= cause;
  }

  /** A `catch` starts, which is a branch that the error has decided. */
  caught(id: number, error: unknown): void {
    this.threw(error);
    this.#step(() => {
      const site = this.sites[id] as LinkSite;
      const link = (this.tests[id] = this.link(site, error, []).keep(error));
      link.inputs = [recordOf(link)?.made];
      [this.calls, this.operands] = [undefined, []];
      this.set(site.bound?.[0]?.slot, link);
    });
  }

  ends(): void {
    const { result, isAsync } = this.#run;
    this.#stop();
    latest.result = result && !isAsync ? { mark: this.fn.mark, link: result } : undefined;
    if (latest.subject?.frame === this) latest.subject = undefined;
    this.operands = [];
    this.calls = this.#lists = this.#member = this.awaited = undefined;
  }
}

function runnerOf(site: LinkSite): Runner {
  if (!runners.has(site)) runners.set(site, { runs: 0, renewal: 0 });
  return runners.get(site) as Runner;
}

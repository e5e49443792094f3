import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { thrownText } from "../inspect/core/hooks.js";
import { hasReadableSlots, isObject } from "../inspect/core/reflect.js";
import { currentFrame, enterFrame, parentIn, type Frame } from "../output/frame.js";
import { isOn, safely } from "../output/print.js";
import { currentTest, perTest, type Test } from "../output/test.js";
import { admit, isWorthDescribing, OPEN, type Gate } from "./budget.js";
import { CallNode, CallTree, HANDED_ON, tick } from "./node.js";
import { noteLateEnd, startTree } from "./schedule.js";
import { isLarge, keep, wantsData } from "./values.js";

// Generated code calls `enter`, and then the public methods of a recorder. They keep their names in every release.

export const treeOf = perTest((test) => new CallTree(test));

const NO_VALUES: unknown[] = [];

/** A call that has said it is away, and is about to call the function of this name for what it will wait for. */
let lender: [caller: CallRecorder, callee: string] | undefined;

/** Records one call: its arguments, when it is running, and what it came to. */
class CallRecorder extends CallNode {
  isDescribed = false;
  readonly #frame: Frame;
  /** The frame to go back to when it stops running. */
  #outer: Frame;
  /** Its arguments, until it ends. */
  #given = NO_VALUES;

  constructor(site: FunctionSite, tree: CallTree, parent: CallRecorder | undefined, outer: Frame) {
    super(site, tree, parent);
    this.#outer = outer;
    this.#frame = { test: tree.test?.isShared ? outer.test : tree.test, span: outer.span, call: this };
    tree.open++;
    tree.defers ||= site.defers === true;
  }

  start(given: unknown[]): this {
    const parent = this.parent as CallRecorder | undefined;
    this.#given = given;
    this.values = given.map((value, index) => {
      const above = parent && isObject(value) ? parent.values[parent.#given.indexOf(value)] : undefined;
      const isHandedOn = (above === HANDED_ON || isLarge(above)) && this.site.parameters[index];
      return isHandedOn && !wantsData() ? HANDED_ON : keep(value, this.site, this.isDescribed);
    });
    if (this.isDescribed) this.tree.described++;
    enterFrame(this.#frame);
    return this;
  }

  #leave(state: CallNode["state"], callee?: string): void {
    if (this.state === "running") enterFrame(this.#outer);
    if (this.state === "paused") this.tree.open++;
    if (state === "paused") this.tree.open--;
    this.state = state;
    lender = callee ? [this, callee] : undefined;
  }

  /** An `await` starts. */
  waits(callee?: string): void {
    this.#leave("waiting", callee);
  }

  yields(callee?: string): void {
    this.tree.defers = true;
    this.#leave("paused", callee);
  }

  /** It goes on after one of those. */
  back(): void {
    if (this.state === "paused") this.tree.open++;
    if (this.state !== "running") this.#outer = currentFrame();
    this.state = "running";
    enterFrame(this.#frame);
  }

  threw(error: unknown): void {
    this.ending = "threw";
    this.result = thrownText(error);
  }

  ends(value: unknown): void {
    this.#leave("waiting");
    this.#given = NO_VALUES;
    this.#outer = this.#frame;
    try {
      this.#settleWith(value);
    } catch {
      // As in `enter`.
    }
  }

  #settleWith(value: unknown): void {
    const isWatched =
      !this.ending &&
      this.isDescribed &&
      isObject(value) &&
      host.kindOf(value) === "Promise" &&
      hasReadableSlots(value) &&
      host.watchPromise(value as Promise<unknown>, (rejected, outcome) => {
        if (rejected) this.threw(outcome);
        safely(() => this.#settle(outcome));
      });
    if (!isWatched) this.#settle(value);
  }

  #settle(value: unknown): void {
    const { tree, site } = this;
    const isWanted = !tree.isPrinted || (this.depth === 0 && !tree.test);
    if (!this.ending && site.returns && isWanted) this.result = keep(value, site, this.isDescribed);
    this.ending ??= "done";
    this.state = "ended";
    this.endedAt = tick();
    if (tree.isPrinted) return void (isWanted && noteLateEnd(this));
    if (--tree.open === 0) tree.onIdle?.(tree);
  }
}

function callerIn(frame: Frame, name: string, test: Test | undefined): CallRecorder | undefined {
  const lent = lender && (name === lender[1] || name.endsWith(`.${lender[1]}`)) ? lender[0] : undefined;
  lender = undefined;
  const caller = parentIn<CallRecorder>(lent ? { call: lent } : frame, "call");
  return caller?.tree.test === test ? caller : undefined;
}

function isRunning(site: FunctionSite, from: CallNode | undefined): boolean {
  for (let call = from; call?.state === "running"; call = call.parent) if (call.site === site) return true;
  return false;
}

/** One function of a wide place. */
export class FunctionProbe implements Gate {
  left = OPEN;
  #isReached = false;

  constructor(
    private readonly site: FunctionSite,
    private readonly maker?: FunctionSite,
  ) {}

  enter(values: unknown[]): CallRecorder | undefined {
    try {
      return this.#enter(values);
    } catch {
      // The program has taken away a global that we need, or is at the end of its stack.
      return undefined;
    }
  }

  #enter(values: unknown[]): CallRecorder | undefined {
    const { site, maker } = this;
    if (!this.#isReached && site.probe) host.mark(site.probe.place, "held");
    this.#isReached = true;
    const frame = currentFrame();
    const test = currentTest(frame);
    if (!isOn(site) || test?.isOpen === false) return undefined;
    const parent = callerIn(frame, site.function, test);
    // While the function that made a callback runs, the callback is a part of it.
    if (maker && isRunning(maker, parent)) return undefined;
    const tree = parent?.tree ?? (test && treeOf(test));
    const tally = admit(site, this, tree);
    if (!tally) return undefined;
    const call = new CallRecorder(site, tree ?? startTree(site), parent, frame);
    call.isDescribed = isWorthDescribing(tally, call);
    return call.start(values);
  }
}

const lists = new Map<string, FunctionProbe[]>();

/** What a program with the probes of a wide place starts with. `json` is a list of sites. */
export function $functions(json: string): FunctionProbe[] {
  let list = lists.get(json);
  if (!list) {
    const sites = JSON.parse(json) as FunctionSite[];
    for (const [index, site] of sites.entries()) {
      site.file ??= sites[index - 1]?.file;
      site.probe ??= sites[index - 1]?.probe;
    }
    lists.set(json, (list = sites.map((site) => new FunctionProbe(site, sites[site.maker ?? -1]))));
  }
  return list;
}

import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { currentContext, type Context } from "../output/context.js";
import { currentOwner, perOwner, type Owner } from "../output/owner.js";
import { isOn, reportOwnError } from "../output/print.js";
import { counterFor, hasRoom, isWorthDetail, stopCountdown, UNLIMITED, type Countdown } from "./budget.js";
import { Counter } from "./counter.js";
import { countersOfProgram, PrintedTree } from "./printed-tree.js";
import { CallRecorder, isNamed, listeners, recorders } from "./recorder.js";
import { CallTree, type TreeCall } from "./tree.js";

/** Under `--watch`, a call whose caller has ended is linked to it only up to this depth. A function may schedule itself for ever. */
const DEEPEST_UNKEPT = 8;

/** An owner whose calls wait in a tree. Any other's are printed as they come. */
export interface TreeOwner extends Owner {
  readonly keepsCalls: boolean;
  /** Whether later tests may use what it starts, as they do a server of `beforeAll`. */
  readonly isShared: boolean;
}

export const treeOf = perOwner((owner) => new CallTree(owner));

/** A placeholder tree for `--watch`, which needs to know the running function. It stores no calls. */
const UNKEPT = new CallTree(undefined);
UNKEPT.release();

function callerIn(context: Context, site: FunctionSite): CallRecorder | undefined {
  const { awaited } = listeners;
  if (awaited) listeners.awaited = undefined;
  return awaited && isNamed(site, awaited[1]) ? awaited[0] : (context.call as CallRecorder | undefined);
}

function isRunning(site: FunctionSite, from: TreeCall | undefined): boolean {
  for (let call = from; call?.state === "running"; call = call.parent) if (call.site === site) return true;
  return false;
}

/** The tree that a row joins if it starts now. Work that outlives its tree has none. */
export function treeFor(
  context: Context,
  owner = currentOwner(context) as TreeOwner | undefined,
): CallTree | undefined {
  const caller = context.call as CallRecorder | undefined;
  const tree = owner?.keepsCalls ? treeOf(owner) : ((caller?.tree ?? context.tree) as CallTree | undefined);
  return tree?.isReleased || owner?.isOpen === false ? undefined : tree;
}

/** One function of a call tree. Instrumented code uses `left`, `counter` and `enter`. */
export class FunctionProbe implements Countdown {
  left = UNLIMITED;
  counter: Counter | undefined = undefined;
  #isReached = false;

  constructor(
    readonly site: FunctionSite,
    private readonly enclosing?: FunctionSite,
  ) {}

  enter(values: unknown[]): CallRecorder | Counter | undefined {
    if (recorders.areBusy) return undefined;
    try {
      recorders.areBusy = true;
      return this.#enter(values);
    } catch (error) {
      reportOwnError(error);
      return undefined;
    } finally {
      recorders.areBusy = false;
    }
  }

  #enter(values: unknown[]): CallRecorder | Counter | undefined {
    const { site, enclosing } = this;
    if (!this.#isReached && site.probe) host.notePlace(site.probe.place, "held");
    if (!this.#isReached) listeners.onFirstCall?.();
    this.#isReached = true;
    this.left = UNLIMITED;
    if (!isOn(site)) return undefined;
    const context = currentContext();
    const caller = callerIn(context, site);
    const owner = currentOwner(context) as TreeOwner | undefined;
    const isInline = caller && enclosing && isRunning(enclosing, caller);
    if (!isInline) listeners.onSwitch?.(caller?.row);
    const isRecorded = owner?.isOpen !== false && (owner?.keepsCalls || !site.probe?.isSilent);
    const recorder = isRecorded ? this.#record(context, caller, owner, isInline === true) : undefined;
    if (recorder instanceof CallRecorder) return recorder.start(values);
    if (isInline || !site.probe?.isWatching) return recorder;
    const isLinked = caller?.state !== "ended" || caller.depth < DEEPEST_UNKEPT;
    const counter = recorder ?? new Counter(site, undefined);
    return new CallRecorder(counter, UNKEPT, isLinked ? caller : undefined, context, context.owner).start(
      values,
    );
  }

  /** Makes the recorder for a call. If it gets no row, that is its function's counter. */
  #record(
    context: Context,
    caller: CallRecorder | undefined,
    owner: TreeOwner | undefined,
    isInline: boolean,
  ): CallRecorder | Counter {
    const { site } = this;
    const tree = treeFor(caller === context.call ? context : { ...context, call: caller }, owner);
    const counter = counterFor(site, tree?.counters ?? countersOfProgram, tree?.owner && tree);
    if (!site.isTestBody && (isInline || !hasRoom(counter, tree))) {
      counter.host = isInline ? (caller as CallRecorder) : null;
      if (hasRoom(counter, tree)) return (counter.recorded++, counter.recent++, counter);
      counter.counted++;
      // A test or a request that runs beside this one has a bound of its own.
      if ((owner?.isAlone ?? !context.tree) && !site.probe?.isWatching) stopCountdown(this, counter);
      return counter;
    }
    counter.recorded++;
    counter.recent++;
    const call = new CallRecorder(
      counter,
      tree ?? new PrintedTree(),
      caller?.tree === tree ? caller : undefined,
      context,
      owner?.isShared ? context.owner : owner,
    );
    if (!call.parent) call.isInHook = owner?.isInHook() ?? false;
    call.isDetailed = isWorthDetail(counter, call.tree);
    return call;
  }
}

const lists = new Map<string, FunctionProbe[]>();

/** What a program with the probes of a call tree starts with. `json` is a list of sites. */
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

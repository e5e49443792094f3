import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { currentContext, type Context } from "../output/context.js";
import { currentOwner, perOwner, type Owner } from "../output/owner.js";
import { isOn, reportOwnError } from "../output/print.js";
import { countFor, hasRoom, isWorthDescribing, stopCountdown, UNLIMITED, type Countdown } from "./budget.js";
import { countsOfProgram, PrintedTree } from "./printed-tree.js";
import { CallRecorder, InlineRecorder, listeners, type Branching } from "./recorder.js";
import { CallTree, type Way } from "./tree.js";

/** In each test, this many calls of a changed function get steps. Later calls get them only if their values are described. */
const MOST_WITH_STEPS = 50;

/** An owner whose calls wait in a tree. Any other's are printed as they come. */
export interface TreeOwner extends Owner {
  readonly keepsCalls: boolean;
  /** Whether later tests may use what it starts, as they do a server of `beforeAll`. */
  readonly isShared: boolean;
  /** Whether its calls are hardly ever printed, so that few are worth describing. */
  readonly isRarelyShown: boolean;
}

export const treeOf = perOwner((owner) => new CallTree(owner));

/** Has the calls that are followed only so that `--watch` can name them. It keeps none. */
const UNKEPT = new CallTree(undefined);
UNKEPT.release();

function callerIn(context: Context, name: string): CallRecorder | undefined {
  const [caller, callee] = listeners.awaited ?? [];
  listeners.awaited = undefined;
  return caller && (name === callee || name.endsWith(`.${callee}`))
    ? caller
    : (context.call as CallRecorder | undefined);
}

function isRunning(site: FunctionSite, from: CallRecorder | undefined): boolean {
  for (let call = from; call?.state === "running"; call = call.parent) if (call.site === site) return true;
  return false;
}

/** One function of a call tree. Generated code uses `left` and `enter`, so they keep their names in every release. */
export class FunctionProbe implements Countdown, Branching {
  left = UNLIMITED;
  #ways: Way[] | undefined;
  #isReached = false;

  constructor(
    readonly site: FunctionSite,
    private readonly enclosing?: FunctionSite,
  ) {}

  get ways(): Way[] {
    const { site } = this;
    return (this.#ways ??= (site.branches ?? []).flatMap((_, branch) =>
      [false, true].map((isTrue) => ({ site, branch, isTrue })),
    ));
  }

  enter(values: unknown[]): CallRecorder | InlineRecorder | undefined {
    try {
      return this.#enter(values);
    } catch (error) {
      reportOwnError(error);
      return undefined;
    }
  }

  #enter(values: unknown[]): CallRecorder | InlineRecorder | undefined {
    const { site, enclosing } = this;
    if (!this.#isReached && site.probe) host.notePlace(site.probe.place, "held");
    this.#isReached = true;
    this.left = UNLIMITED;
    if (!isOn(site)) return undefined;
    const context = currentContext();
    const caller = callerIn(context, site.function);
    if (caller && enclosing && isRunning(enclosing, caller)) return new InlineRecorder(caller, this);
    listeners.onSwitch?.(caller);
    const owner = currentOwner(context) as TreeOwner | undefined;
    const call =
      (owner?.isOpen !== false &&
        (owner?.keepsCalls || !site.probe?.isSilent) &&
        this.#record(context, caller, owner)) ||
      (site.probe?.isWatching ? new CallRecorder(this, UNKEPT, caller, context, context.owner) : undefined);
    return call?.start(values);
  }

  /** Makes the recorder for a call, unless its tree has no room for it. */
  #record(
    context: Context,
    caller: CallRecorder | undefined,
    owner: TreeOwner | undefined,
  ): CallRecorder | undefined {
    const { site } = this;
    const joined = owner?.keepsCalls
      ? treeOf(owner)
      : ((caller?.tree ?? context.tree) as CallTree | undefined);
    // Work that outlives its tree starts another.
    const tree = joined?.isReleased ? undefined : joined;
    const count = countFor(site, tree?.counts ?? countsOfProgram);
    if (!hasRoom(count, tree)) {
      count.counted++;
      // A test or a request that runs beside this one has a bound of its own.
      if ((owner?.isAlone ?? !context.tree) && !site.probe?.isWatching) stopCountdown(this, count);
      return undefined;
    }
    count.recorded++;
    const parent = caller?.tree === tree ? caller : undefined;
    const call = new CallRecorder(
      this,
      tree ?? new PrintedTree(),
      parent,
      context,
      owner?.isShared ? context.owner : owner,
    );
    if (!parent) call.isInHook = owner?.isInHook() ?? false;
    call.isDescribed = isWorthDescribing(count, call, call.tree, owner?.isRarelyShown === true);
    call.wantsSteps = call.isDescribed || count.recorded <= MOST_WITH_STEPS;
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

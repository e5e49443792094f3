import { LONG_WAIT } from "../../protocol/recording.js";
import type { FunctionSite, WaitSite } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import { host } from "../host/index.js";
import { dataOf, isNative, isObject, ownData, targetOf } from "../inspect/core/reflect.js";
import { runIn, type Context } from "../output/context.js";
import { standIns } from "../kept/preview.js";
import { Copier, type Kept } from "../kept/copy.js";
import { thrownOf } from "./thrown.js";
import { TreeCall, type CallTree } from "./tree.js";

// An `await` of something that is no call of the project is a row: its source, and what it gave or threw.

type Settle = (value: unknown) => unknown;

const sites = new WeakMap<WaitSite, FunctionSite>();

const thenOf = (value: unknown): unknown => {
  const target = isObject(value) ? targetOf(value) : undefined;
  return target && dataOf(target, "then");
};

/** Whether `await` would call a `then` of the value's own, as a lazy query needs it to. */
export function isLazy(value: unknown): value is PromiseLike<unknown> {
  const then = thenOf(value);
  if (typeof then !== "function" || isNative(then)) return false;
  return host.kindOf(value as object) !== "Promise" || !isNative(dataOf(value as object, "constructor"));
}

/**
 * The engine calls a lazy value's `then` later, outside the function that waits for it. This stands in for the value,
 * takes the same turns, and has that call made in `context`.
 */
export function inContext(
  value: PromiseLike<unknown>,
  context: Context,
  onEnd?: (isRejected: boolean, outcome: unknown) => void,
): object {
  const noting = (settle: Settle, isRejected: boolean): Settle =>
    onEnd ? (outcome) => (onEnd(isRejected, outcome), settle(outcome)) : settle;
  const standIn = {
    then: (resolve: Settle, reject: Settle) =>
      runIn(context, () => value.then(noting(resolve, false), noting(reject, true))),
  };
  standIns.set(standIn, value);
  return standIn;
}

/** One evaluation of an expression that a function waits for. */
export class Wait {
  /** The rows of the queries and requests that it has caused. They take the place of its own. */
  readonly asked: TreeCall[] = [];
  /** The arguments of its call, as they were before it ran. */
  readonly #passed: Kept[] = [];
  #bytes = 0;
  readonly context: Context;
  #row: TreeCall | undefined;
  #since = 0;

  constructor(
    readonly site: WaitSite | undefined,
    private readonly tree: CallTree,
    /** The wait whose expression holds this one. */
    readonly outer: Wait | undefined,
    { owner, span, call, tree: joined }: Context,
  ) {
    this.context = { owner, span, call, tree: joined, wait: this };
  }

  /** The expression has been evaluated, and is no call of the project. `parent` is the row that it goes under. */
  start(value: unknown, { file, probe, reads }: FunctionSite, parent: TreeCall | undefined): void {
    const { site, tree } = this;
    if (!site || tree.isReleased || typeof thenOf(value) !== "function") return;
    if (!sites.has(site))
      sites.set(site, {
        file,
        probe,
        reads,
        line: site[0],
        function: site[1],
        parameters: site.slice(3) as string[],
        kind: "await",
      });
    this.#row = new TreeCall(sites.get(site) as FunctionSite, parent);
    this.#row.state = "waiting";
    this.#since = host.now();
    if (this.asked.length > 0) return;
    (tree.waits ??= new Set()).add(this.#row);
    if (this.#passed.length === 0 || this.#passed.length !== this.#row.site.parameters.length) return;
    this.#row.values = this.#passed;
    this.#row.bytes += this.#bytes;
  }

  pass(value: unknown, owner: FunctionSite): void {
    const copier = new Copier(owner, "brief");
    this.#passed.push(copier.keep(value));
    this.#bytes += copier.bytes;
  }

  noteAsked(row: TreeCall): void {
    this.asked.push(row);
    if (this.#row) this.tree.waits?.delete(this.#row);
  }

  /** Gives the row, unless there is none or it would only repeat another. */
  #finish(isRepeat: boolean): TreeCall | undefined {
    const row = this.#row;
    this.#row = undefined;
    if (!row) return undefined;
    this.tree.waits?.delete(row);
    row.milliseconds = host.now() - this.#since;
    row.end();
    return isRepeat ? undefined : row;
  }

  /** `isRepeat` says that a call of the project has just given the same value. A `quiet` wait says nothing of `undefined`. */
  resolve(value: unknown, isRepeat: boolean, isQuiet: boolean): void {
    const { tree } = this;
    const last = this.asked.at(-1);
    const row = this.#finish(isRepeat);
    if (!row || (last && last.site.kind !== "http")) return;
    const isEmpty = value === undefined && (row.milliseconds as number) < LONG_WAIT;
    if (isEmpty && (isQuiet || row.site.function.startsWith("await new Promise"))) return;
    const copier = new Copier(row.site, "full");
    // Of requests that were open together, as in a race, it is not known which gave the response.
    const isInTurn = this.asked.every((own) => own === last || own.endedAt < (last?.startedAt ?? 0));
    if (last && isInTurn && isResponse(value)) {
      // A client such as axios has read the body, and its response holds that.
      const body = ownData(value, "data") ?? ownData(value, "body");
      const isData = !isObject(body) || typeof dataOf(body, "pipe") !== "function";
      if (body !== undefined && body !== "" && isData && last.result === ABSENT)
        last.result = copier.keep(body);
      return tree.grow(last, copier.bytes);
    }
    row.result = copier.keep(value);
    row.bytes += copier.bytes;
    tree.add(row);
  }

  reject(error: unknown, isRepeat: boolean): void {
    const record = thrownOf(error, this.tree);
    const row = this.#finish(
      isRepeat ||
        this.asked.some((asked) => asked.error && (asked.error === record || asked.error === record?.cause)),
    );
    if (!row) return;
    row.error = record;
    this.tree.add(row);
  }
}

function isResponse(value: unknown): boolean {
  const target = isObject(value) ? targetOf(value) : undefined;
  return target !== undefined && "headers" in target && ("status" in target || "statusCode" in target);
}

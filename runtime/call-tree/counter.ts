import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { dataOf, findProperty, isObject, prototypesOf } from "../inspect/core/reflect.js";
import { currentContext } from "../output/context.js";
import { reportOwnError } from "../output/print.js";
import { Copier } from "../kept/copy.js";
import { callsOf, isMock } from "./mocks.js";
import { isKnown, thrownOf } from "./thrown.js";
import { TreeCall, type CallTree } from "./tree.js";

/** The most rows that one function gets for the mocks that it calls, and for errors once its calls are only counted. */
const MOST_OWN_ROWS = 50;

/** The row of an error that a `catch` block has been given. */
export function addCatchRow(
  tree: CallTree,
  site: FunctionSite,
  branch: number,
  error: unknown,
  parent?: TreeCall,
): void {
  const { file, probe, branches } = site;
  const line = branches?.[branch]?.[0];
  const row = new TreeCall({ file, probe, line, function: "catch", parameters: [], kind: "catch" }, parent);
  row.error = thrownOf(error, tree);
  row.end();
  tree.add(row);
}

/**
 * The counts of one function in one tree. It is also the recorder for a call that gets no row: one past the bound, or a
 * callback that runs while the function round it does. So the outcomes of branches are never missed.
 */
export class Counter {
  recorded = 0;
  counted = 0;
  /** How many calls it has had since the tree's renewal of that number. */
  recent = 0;
  renewal = 0;
  /** For each outcome of each branch, the last call in which it came about. */
  readonly lastCalls: (TreeCall | null | undefined)[];
  /** For a callback, the call that it is a part of. */
  host: TreeCall | null = null;
  #errorRows = 0;
  #mockRows = 0;

  constructor(
    readonly site: FunctionSite,
    private readonly tree: CallTree | undefined,
  ) {
    const outcomes = (site.branches?.length ?? 0) * 2;
    this.lastCalls = new Array<undefined>(outcomes).fill(undefined);
  }

  took(value: unknown, branch: number, call = this.host): void {
    const outcome = branch * 2 + (value ? 1 : 0);
    if (call || this.lastCalls[outcome] === undefined) this.lastCalls[outcome] = call;
  }

  /** A row with no arguments, so that an error is not put down to a caller. */
  #addRow(tree: CallTree): TreeCall {
    const caller = currentContext().call as TreeCall | undefined;
    const row = new TreeCall(this.site, caller?.site.isTestBody ? caller.parent : caller);
    row.end();
    tree.add(row);
    return row;
  }

  caught(error: unknown, branch: number): void {
    try {
      this.took(true, branch);
      if (this.tree && this.#errorRows++ < MOST_OWN_ROWS)
        addCatchRow(this.tree, this.site, branch, error, this.host ?? this.#addRow(this.tree));
    } catch (failure) {
      reportOwnError(failure);
    }
  }

  threw(error: unknown): void {
    try {
      if (this.tree && !this.host && !isKnown(error) && this.#errorRows++ < MOST_OWN_ROWS)
        this.#addRow(this.tree).error = thrownOf(error, this.tree);
    } catch (failure) {
      reportOwnError(failure);
    }
  }

  asserts(): void {
    if (this.tree) this.tree.assertion = undefined;
  }

  /** `expect` is about to be given a value. */
  expects(subject: unknown, matcher: string, source: string): void {
    if (this.tree) this.tree.assertion = { subject, matcher, source, args: [] };
  }

  /** Its matcher is about to be given a value. */
  wants(value: unknown): void {
    this.tree?.assertion?.args.push(value);
  }

  asserted(): void {
    const error = this.tree?.assertion?.matcher.startsWith("soft") && this.tree.softError?.();
    if (error) thrownOf(error, this.tree);
    this.asserts();
  }

  called(root: unknown, index: number, parent = this.host): void {
    const { tree, site } = this;
    const [line, ...names] = (parent && site.calls?.[index]) || [];
    if (!tree || !parent || !isObject(root)) return;
    try {
      const callee = names
        .slice(1)
        .reduce<unknown>(
          (owner, key) => (isObject(owner) && !host.isProxy(owner) ? dataOf(owner, key) : undefined),
          root,
        );
      const args = isMock(callee) && this.#mockRows++ < MOST_OWN_ROWS ? callsOf(callee).at(-1) : undefined;
      if (!args) return;
      const { file, probe } = site;
      const row = new TreeCall(
        { file, probe, line, function: names.join("."), parameters: [], kind: "mock" },
        parent,
      );
      const copier = new Copier({}, "full");
      row.values = Array.from(args, (value) => copier.keep(value));
      row.bytes += copier.bytes;
      row.end();
      tree.add(row);
    } catch (failure) {
      reportOwnError(failure);
    }
  }

  awaits(value: unknown): unknown {
    return value;
  }

  gives(value: unknown): unknown {
    return value;
  }

  cannotIterate(value: unknown): boolean {
    return cannotIterate(value);
  }

  starts(): void {}
  passes(): void {}
  waits(): void {}
  yields(): void {}
  resumes(): void {}
  back(): void {}
  ends(): void {}
}

/** Whether a value surely has no iterator. No getter or trap runs to find that out. */
export function cannotIterate(value: unknown): boolean {
  if (!isObject(value)) return typeof value !== "string";
  return !host.isProxy(value) && !prototypesOf(value).hasProxy && !findProperty(value, Symbol.iterator);
}

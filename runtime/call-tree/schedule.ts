import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { after } from "../host/timer.js";
import { warn } from "../host/warn.js";
import { atExit } from "../output/exit.js";
import { runIn } from "../output/frame.js";
import { print } from "../output/print.js";
import { settings } from "../output/settings.js";
import { KEPT } from "../trace/events.js";
import { printFolded } from "../trace/record.js";
import { countedText, MOST_CALLS, openGates, talliesOf } from "./budget.js";
import { CallTree, type CallNode } from "./node.js";
import { treeEntry } from "./record.js";
import { holdsNaN } from "./values.js";

// When a tree is printed where there are no tests: as soon as it is whole, unless it is one of very many.

/** After this many milliseconds with no new tree, those that have ended are printed, and the counts start afresh. */
const QUIET = 500;
/** One that is older than this is printed as far as it has got. */
const SLOW = 3000;

/** Trees of one function that follow each other closely. The first and the last few are printed. */
class Burst {
  trees = 0;
  readonly held: CallTree[] = [];
  folded = 0;
}

const bursts = new Map<FunctionSite, Burst>();
const unprinted = new Map<
  CallTree,
  { site: FunctionSite; burst: Burst; number: number; startedAt: number }
>();
let activeAt = 0;
let hasTimer = false;

function printCalls(calls: CallNode[]): void {
  const [root] = calls;
  if (root?.site.probe && calls.length > settings().lines) host.mark(root.site.probe.place, "folded");
  if (root) print(root.site, (output) => [treeEntry(calls, output).entry]);
}

function printTree(tree: CallTree): void {
  const { site, burst, number = 0 } = unprinted.get(tree) ?? {};
  if (site && burst?.folded && number > KEPT) {
    printFolded(site, burst.folded);
    burst.folded = 0;
  }
  printCalls(tree.calls);
  drop(tree);
}

function drop(tree: CallTree): void {
  unprinted.delete(tree);
  tree.release();
  openGates();
}

function noteIdle(tree: CallTree): void {
  const { burst, number = 0 } = unprinted.get(tree) ?? {};
  activeAt = host.now();
  if (number <= KEPT) return void (tree.defers || printTree(tree));
  if (!burst || burst.held.includes(tree) || burst.held.push(tree) <= KEPT) return;
  const oldest = burst.held.shift() as CallTree;
  if (oldest.isPrinted || oldest.open > 0) return;
  if (oldest.calls.some(({ ending, result }) => ending === "threw" || holdsNaN(result)))
    return printTree(oldest);
  burst.folded++;
  drop(oldest);
}

function printDue(): void {
  const now = host.now();
  const isQuiet = now - activeAt >= QUIET - 1;
  for (const [tree, { startedAt }] of unprinted)
    if ((isQuiet && tree.open === 0) || now - startedAt > SLOW) printTree(tree);
  if (isQuiet) bursts.clear();
  hasTimer = false;
  if (unprinted.size > 0 || bursts.size > 0) startTimer();
}

function startTimer(): void {
  hasTimer = true;
  runIn({}, () => after(QUIET, printDue));
}

function printAll(): void {
  for (const tree of unprinted.keys()) printTree(tree);
  openGates();
  const tallies = talliesOf();
  const text = countedText([...tallies]);
  if (text)
    warn(
      `a wide place follows ${MOST_CALLS.toLocaleString("en")} calls of each function. It left out ${text}.`,
    );
  tallies.clear();
}

export function startTree(site: FunctionSite): CallTree {
  const tree = new CallTree(undefined, noteIdle);
  const burst = bursts.get(site) ?? new Burst();
  bursts.set(site, burst);
  unprinted.set(tree, { site, burst, number: ++burst.trees, startedAt: (activeAt = host.now()) });
  atExit("call trees", printAll);
  if (!hasTimer) startTimer();
  return tree;
}

/** An outermost call that was printed while it waited has now ended. */
export const noteLateEnd = (call: CallNode): void => printCalls([call]);

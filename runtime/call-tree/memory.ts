import type { CallTree, TreeCall } from "./tree.js";

// The one bound on what the call trees of a process hold, however many are open. Past it, the oldest calls are let go.

/** By the estimates of `TreeCall.bytes`. */
const MOST_BYTES = 8_000_000;
const SHARE_KEPT = 0.7;

const memory = { trees: new Set<CallTree>(), bytes: 0, limit: MOST_BYTES };

/** Notes that a tree has grown. Says whether the process is now over its bound. */
export function hold(tree: CallTree, bytes: number): boolean {
  if (tree.bytes === 0) memory.trees.add(tree);
  tree.bytes += bytes;
  return (memory.bytes += bytes) > memory.limit;
}

export function forget(tree: CallTree): void {
  memory.trees.delete(tree);
  memory.bytes -= tree.bytes;
  tree.bytes = 0;
}

/** Lets go of ended calls, the earliest first, and last of all those with an error or a query. A caller outlasts its calls. */
export function shrink(tree: CallTree, most: number): void {
  const children = new Map<TreeCall | undefined, number>();
  for (const { parent } of tree.calls) children.set(parent, (children.get(parent) ?? 0) + 1);
  const ended = tree.calls.filter(({ state }) => state === "ended" || state === "paused");
  const isPlain = ({ error, site }: TreeCall): boolean => !error && !site.kind;
  const gone = new Set<TreeCall>();
  ended.sort((a, b) => a.endedAt - b.endedAt || 0);
  for (const call of [...ended.filter(isPlain), ...ended, ...ended.slice().reverse()]) {
    if (tree.bytes <= most) break;
    if (gone.has(call) || children.get(call)) continue;
    gone.add(call);
    children.set(call.parent, (children.get(call.parent) as number) - 1);
    (call.parent ?? tree).dropped += call.dropped + 1;
    hold(tree, -call.bytes);
    call.release();
  }
  if (gone.size > 0) tree.calls = tree.calls.filter((call) => !gone.has(call));
}

/** Small trees keep all that they have, and large ones share what is left. Those of ended tests count as the largest. */
export function shrinkAll(): void {
  const isEnded = ({ owner }: CallTree): number => Number(owner?.isOpen === false);
  const trees = [...memory.trees].sort((a, b) => isEnded(a) - isEnded(b) || a.bytes - b.bytes);
  const open = trees.filter((tree) => !isEnded(tree)).length;
  let left = MOST_BYTES * SHARE_KEPT;
  for (const [index, tree] of trees.entries()) {
    const share = Math.max(0, left) / ((index < open ? open : trees.length) - index);
    if (tree.bytes > share) shrink(tree, share);
    left -= tree.bytes;
  }
  // Calls that are still open cannot go, and must not have every later call try again.
  memory.limit = Math.max(MOST_BYTES, memory.bytes + MOST_BYTES * (1 - SHARE_KEPT));
}

import type { Context } from "../host/host.js";
import { host } from "../host/index.js";

/** What the nodes under one root share. */
export interface Tree {
  isPrinted: boolean;
}

/** A span or a call: a row of a tree, with the rows under it. */
export abstract class TreeNode<Entry = unknown, Own extends Tree = Tree> {
  readonly depth: number;
  readonly entries: Entry[] = [];
  /** How it ended, if it has. */
  ending: "done" | "threw" | undefined = undefined;

  constructor(
    readonly tree: Own,
    parent: TreeNode | undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

/** What the running code is a part of. It passes on across an `await`, a timer or a `then`. */
export interface Frame {
  readonly test?: object;
  readonly span?: TreeNode;
  readonly call?: TreeNode;
}

const NOWHERE: Frame = {};

/** Nothing is set up until it is needed, so a program with no tree pays nothing. */
let context: Context<Frame> | undefined;
let isEntered = false;

export const currentFrame = (): Frame => context?.getStore() ?? NOWHERE;

/** The node that a new one of its kind goes under. Work that outlives its tree starts another. */
export function parentIn<T extends TreeNode>(frame: Frame, kind: "span" | "call"): T | undefined {
  const node = frame[kind];
  return node?.tree.isPrinted ? undefined : (node as T | undefined);
}

export function runIn<T>(frame: Frame, work: () => T): T {
  isEntered ||= frame.test !== undefined;
  return (context ??= host.createContext()).run(frame, work);
}

export function enterFrame(frame: Frame): void {
  isEntered = true;
  try {
    (context ??= host.createContext()).enterWith(frame);
  } catch {
    // Before version 24, Node keeps it on the promise that is running, which the program may have frozen.
  }
}

/** Following `await` slows every promise on older versions of Node, so it stops if only spans have needed it. */
export function restContext(): void {
  if (!isEntered) context?.disable();
}

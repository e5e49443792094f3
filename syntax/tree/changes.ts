import type * as t from "@babel/types";
import { fieldsOf, type Path } from "./tree.js";

const PLACE = /^(?:start|end|loc|range|\w+Comments)$/;

/**
 * What a rewrite did to a tree: enough to make the same changes to its text. Removal and instrumenting both record
 * theirs here. A new statement needs no record: it is the one in its list that was not written.
 */
export class Changes {
  /** Each node that took another's place, and the node that was written there. */
  readonly replaced = new Map<t.Node, t.Node>();
  /** For each node that lost children, the fields that did, as they were written. */
  readonly removed = new Map<t.Node, Map<string, t.Node[]>>();
  /** Nodes that keep their place in the text, but have become something else. */
  readonly rebuilt = new Set<t.Node>();
  /** Nodes that stand where something was written that has gone elsewhere, and taken its line breaks along. */
  readonly moved = new Set<t.Node>();
  /** The nodes with a change somewhere below them. */
  readonly touched = new Set<t.Node>();

  touch(from: Path | undefined): void {
    for (let path = from; path; path = path.parent) this.touched.add(path.node);
  }

  noteReplacement(old: t.Node, next: t.Node): void {
    this.replaced.set(next, this.replaced.get(old) ?? old);
    // It may live on inside what replaced it.
    this.replaced.delete(old);
  }

  /** Puts `next` in the place of `old`, a child of `parent`. What is above `parent` must be touched too. */
  replaceChild(parent: t.Node, key: string, old: t.Node, next: t.Node): void {
    this.touched.add(parent);
    if (next === old) return;
    const fields = fieldsOf(parent);
    const field = fields[key];
    fields[key] = Array.isArray(field) ? field.map((node) => (node === old ? next : node)) : next;
    this.noteReplacement(old, next);
  }

  /** Turns a node into another in place, so that every path that leads to it stays right. */
  replaceInPlace(path: Path, next: t.Node): void {
    const { node } = path;
    for (const key of Object.keys(node)) if (!PLACE.test(key)) Reflect.deleteProperty(node, key);
    Object.assign(node, next);
    this.rebuilt.add(node);
    this.touch(path);
  }

  insert(parent: Path, list: t.Node[], index: number, ...statements: t.Node[]): void {
    list.splice(index, 0, ...statements);
    this.touch(parent);
  }
}

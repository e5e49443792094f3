import { ABSENT, type Mirror } from "./mirror.js";

type Edit = [key: unknown, from: unknown, to: unknown];

/** Of an object that was read in part, only the keys that both looks saw are compared. */
export function keyedEdits(old: Mirror, next: Mirror): Edit[] {
  let same = 0;
  while (
    same < old.keys.length &&
    old.keys[same] === next.keys[same] &&
    Object.is(old.values[same], next.values[same])
  )
    same++;
  const before = new Map(old.keys.slice(same).map((key, place) => [key, old.values[same + place]]));
  const edits: Edit[] = [];
  for (let place = same; place < next.keys.length; place++) {
    const [key, value] = [next.keys[place], next.values[place]];
    if (before.has(key) ? !Object.is(before.get(key), value) : old.isWhole)
      edits.push([key, before.has(key) ? before.get(key) : ABSENT, value]);
    before.delete(key);
  }
  return next.isWhole
    ? [...edits, ...Array.from(before, ([key, value]): Edit => [key, value, ABSENT])]
    : edits;
}

/** An insertion or a removal is one edit, and not a shifted tail. */
export function listEdits(old: Mirror, next: Mirror): Edit[] {
  const growth = next.size - old.size;
  if (growth === 0) return keyedEdits(old, next);
  if (!old.isWhole || !next.isWhole) {
    // Of a long list, only what was pushed can be told.
    const last = next.keys.lastIndexOf(old.size - 1);
    const wasPushed = growth > 0 && last >= 0 && Object.is(next.values[last], old.values.at(-1));
    return wasPushed
      ? next.values.slice(last + 1).map((value, place) => [old.size + place, ABSENT, value])
      : [];
  }
  const shortest = Math.min(old.size, next.size);
  let [start, end] = [0, 0];
  while (start < shortest && Object.is(old.values[start], next.values[start])) start++;
  while (end < shortest - start && Object.is(old.values.at(-1 - end), next.values.at(-1 - end))) end++;
  return [
    ...old.values.slice(start, old.size - end).map((value, place): Edit => [start + place, value, ABSENT]),
    ...next.values.slice(start, next.size - end).map((value, place): Edit => [start + place, ABSENT, value]),
  ];
}

/** How many of the sorted items come before the first one that is `past` the point looked for. */
export function countBefore<T>(items: readonly T[], past: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (past(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

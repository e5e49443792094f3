let depth = 0;

/** Printing may run the program's code, such as a `toString`. A `dbg` call or a trace in that code stays silent. */
export function isPrinting(): boolean {
  return depth > 0;
}

export function whilePrinting<T>(work: () => T): T {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}

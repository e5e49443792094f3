import type { Kit } from "../calls/trace.js";

// This folder is built into a file of its own, which only a program with a trace loads. The runtime lends it the rest.

export const kit = {} as Kit;

export const isObject = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";

// Taken now, since a test may fake it later.
export const now = performance.now.bind(performance);

import type { KnownType } from "./known-type.js";

/** The browser build takes this in place of ./http.js. */
export const serverTypes: KnownType[] = [];

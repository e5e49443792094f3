/** A page cannot tell a proxy from a plain object, so every row goes the long way. */
export const addRows = (): undefined => undefined;

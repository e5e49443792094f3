/** A page cannot tell a proxy from a plain object, so every item goes the long way. */
export const addPlainItems = (): undefined => undefined;

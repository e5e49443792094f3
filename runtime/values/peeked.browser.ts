/** A page has no way to look inside. */
export const peekedContents = (): undefined => undefined;

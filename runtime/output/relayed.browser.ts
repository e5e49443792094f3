/** Only a development server is sent records. */
export const writeRelayed = (): undefined => undefined;

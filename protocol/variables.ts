// The environment variables that the CLI and the processes of its command agree on.

/** The words that switch a setting on. */
export const ON = /^(?:1|true|on|yes)$/i;

export const isFailedOnly = (): boolean => ON.test(process.env.DBG_FAILED ?? "");

/** Tells a child process or a worker which test, or which process, has started it. */
export const TEST_VARIABLE = "DBG_TEST";

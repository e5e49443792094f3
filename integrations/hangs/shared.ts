// What the main thread and its watchdog thread agree on.

/** Indexes of their shared array. The main thread adds to `BEATS` whenever it is free. */
export const BEATS = 0;
/** 1 while the user's own debugger is on. */
export const HAS_DEBUGGER = 1;
/** 1 while the watchdog takes the signals of the process. */
export const ARMED = 2;
/** 1 once the process is ending. */
export const ENDING = 3;
/** From here on, for each of `SIGNALS`, 1 while the program has a listener of its own. */
export const LISTENERS = 4;

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The key, on `process`, of the function that the watchdog has the paused thread call. */
export const HOOK = "dbg-scan/paused";

/** A frame as the inspector gives it, with lines and columns from 1. */
export interface PausedFrame {
  name: string;
  url: string;
  mapAddress: string | undefined;
  line: number;
  column: number;
}

/** Our bundles are in the folder `ours`. */
export const isProjectScript = (url: string, ours: string): boolean =>
  /^(?:file:|\/|[A-Za-z]:[\\/]|webpack-internal:)/.test(url) &&
  !/[\\/]node_modules[\\/]/.test(url) &&
  !decodeURI(url.replace(/%(?![\dA-F]{2})/gi, "%25"))
    .replaceAll("\\", "/")
    .includes(ours.replaceAll("\\", "/"));

// What the main thread and its watchdog thread agree on.

/** Indexes of their shared array. The main thread adds to `BEATS` whenever it is free. */
export const BEATS = 0;
/** 1 while the watchdog must not pause the main thread: the user's own debugger is on, or the process is ending. */
export const FORBIDDEN = 1;
/** 1 while the watchdog has a session open. */
export const CONNECTED = 2;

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

/** Our own bundles are in the folder `own`. */
export const isProjectScript = (url: string, own: string): boolean =>
  /^(?:file:|\/|[A-Za-z]:[\\/]|webpack-internal:)/.test(url) &&
  !/[\\/]node_modules[\\/]/.test(url) &&
  !decodeURI(url.replace(/%(?![\dA-F]{2})/gi, "%25"))
    .replaceAll("\\", "/")
    .includes(own.replaceAll("\\", "/"));

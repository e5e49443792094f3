/** A bundler's own mode decides. Where it has none, `NODE_ENV` does. */
export function stripsIn(mode: string | undefined): boolean {
  return (mode && mode !== "none" ? mode : process.env.NODE_ENV) === "production";
}

/**
 * A build that has no mode may be meant for production, and keeps its calls. Gives a function to call for each file that
 * has kept some, which warns the first time.
 */
export function keptCallsWarner(
  strip: boolean | undefined,
  mode?: string,
): (warn: (message: string) => void) => void {
  let isSaid = strip !== undefined || Boolean(mode || process.env.NODE_ENV || process.env.DBG_RUN);
  return (warn) => {
    if (!isSaid)
      warn(
        "this build keeps its dbg calls, since NODE_ENV is not set. Set it to production to strip them, or give the plugin { strip: false } to keep them with no warning.",
      );
    isSaid = true;
  };
}

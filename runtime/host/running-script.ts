// A loader may run other text than the file holds, under the file's name. Only the engine knows what.

export interface RunningScript {
  text: string;
  /** What its map comment names. */
  mapAddress: string | undefined;
}

interface Parsed {
  scriptId: string;
  hash: string;
  sourceMapURL?: string;
}

/** The script that has the engine's `hash`. A session in the same thread answers at once, and opens no port. */
export function runningScript(hash: string): RunningScript | undefined {
  let found: RunningScript | undefined;
  try {
    const session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connect();
    try {
      let parsed: Parsed | undefined;
      session.on("Debugger.scriptParsed", ({ params }) => void (params.hash === hash && (parsed = params)));
      session.post("Debugger.enable");
      if (parsed)
        session.post("Debugger.getScriptSource", { scriptId: parsed.scriptId }, (error, result) => {
          if (!error) found = { text: result.scriptSource, mapAddress: parsed?.sourceMapURL || undefined };
        });
    } finally {
      session.disconnect();
    }
  } catch {
    // This build of Node has no inspector, or `--permission` denies it.
  }
  return found;
}

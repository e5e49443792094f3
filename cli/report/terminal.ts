const UNSAFE = /[\0-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;
export const QUIET_FOR = 500;
const REDRAW_EVERY = 100;

/** Text that cannot drive a terminal. The escapes are also valid inside a JSON string. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

let nextDraw = QUIET_FOR;
let isDrawn = false;

/** In milliseconds. Node takes several to load `performance`. */
const elapsed = (): number => process.uptime() * 1000;

/** Shows a status line on a terminal, once the run has taken long enough to need one. */
export function showProgress(status: () => string): void {
  if (elapsed() < nextDraw) return;
  nextDraw = process.stderr.isTTY ? elapsed() + REDRAW_EVERY : Infinity;
  if (!process.stderr.isTTY) return;
  process.stderr.write(`\r${status()}\x1b[K`);
  isDrawn = true;
}

export function write(name: "stdout" | "stderr", data: string | Buffer): void {
  if (isDrawn) process.stderr.write("\r\x1b[K");
  isDrawn = false;
  const stream = process[name];
  // Behind `| head` the reader leaves early. The work still finishes, with its own exit status.
  if (stream.listenerCount("error") === 0) {
    stream.on("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") process.exitCode = 2;
    });
  }
  if (!stream.destroyed) stream.write(data);
}

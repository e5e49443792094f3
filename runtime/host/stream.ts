import { fs } from "../../protocol/builtins.js";
import { isMainThread } from "../../protocol/main-thread.js";
import { plain, type Paint } from "../render/paint.js";
import type { Channel } from "./host.js";
import { hasRunnerTerminal } from "./running-test.js";

type Colors = typeof import("./colors.js");

export function paintFor(color: boolean | undefined, isTTY?: boolean): Paint {
  if (color === undefined && isTTY !== undefined) {
    const isTerminal = isTTY || hasRunnerTerminal();
    const { FORCE_COLOR, NO_COLOR, NODE_DISABLE_COLORS } = process.env;
    const isPossible = FORCE_COLOR !== undefined || (isTerminal && !NO_COLOR && !NODE_DISABLE_COLORS);
    color = isPossible && (require("./colors.js") as Colors).supportsColor(isTerminal);
  }
  return color ? (require("./colors.js") as Colors).colored : plain;
}

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Writes all of `text` before it returns, waiting for a full pipe. */
export function writeWhole(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let sent = 0; sent < bytes.length;) {
    try {
      sent += fs.writeSync(descriptor, bytes, sent);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      sleep(1);
    }
  }
}

function writeDirectly(descriptor: number, text: string): void {
  try {
    writeWhole(descriptor, text);
  } catch {
    // The reader has gone, and there is nowhere left to say so.
  }
}

type Stream = NodeJS.WriteStream & { _handle?: { setBlocking?(blocking: boolean): void } };

function streamWriter(name: "stderr" | "stdout", descriptor: number): Channel["write"] {
  let isClosed = false;
  let queued: Set<{ text: string }> | undefined;
  // Only the error of our own write is absorbed: the program's writes fail as they would have.
  const close = (stream: Stream): void => {
    if (!isClosed) stream.once("error", () => {});
    isClosed = true;
  };
  return (text) => {
    if (isClosed) return;
    const stream: Stream = process[name];
    if (stream.writableEnded || stream.writableCorked) return writeDirectly(descriptor, text);
    // Set every time: under `2>&1`, the first use of the other stream makes the shared pipe non-blocking again.
    stream._handle?.setBlocking?.(true);
    if (!stream.writableLength) {
      stream.write(text);
      if (stream.errored) close(stream);
      return;
    }
    // The program's own output is waiting, and ours must wait behind it. What an exit would drop is sent then.
    if (!queued) process.on("exit", () => queued?.forEach((entry) => writeDirectly(descriptor, entry.text)));
    const entry = { text };
    (queued ??= new Set()).add(entry);
    stream.write(text, (error) => {
      queued?.delete(entry);
      if (error) close(stream);
    });
  };
}

/** On a terminal, Vitest's main thread redraws a live summary, and erases any line that did not pass through it. */
function isErasedByVitest(): boolean {
  return "__vitest_worker__" in globalThis && process.getBuiltinModule("node:tty").isatty(1);
}

const channels = new Map<string, Channel>();

export function openStream(name: "stderr" | "stdout"): Channel {
  const descriptor = name === "stderr" ? 2 : 1;
  // A worker's streams wait for the main thread, and are dropped if it exits first.
  const channel: Channel =
    channels.get(name) ??
    (isMainThread()
      ? {
          write: streamWriter(name, descriptor),
          columns: () => process[name].columns || undefined,
          paint: (color) => paintFor(color, process[name].isTTY === true),
        }
      : {
          write: isErasedByVitest()
            ? (text) => void process[name].write(text)
            : (text) => writeDirectly(descriptor, text),
          columns: () => undefined,
          paint: (color) => paintFor(color, process.getBuiltinModule("node:tty").isatty(descriptor)),
        });
  channels.set(name, channel);
  return channel;
}

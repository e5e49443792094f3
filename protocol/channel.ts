import { fs } from "./builtins.js";
import type { HostStage, PlaceStage, RunEvent } from "./events.js";

// The one channel from the processes of a command to the CLI: a file of JSON lines in the run's folder. Each event is
// one append, so it is there even if its process is killed a moment later.

export const EVENTS_FILE = "events.jsonl";
/** The CLI makes this file when it gets a signal, which asks each busy process for a snapshot. */
export const INTERRUPT_FILE = "interrupted";

const { stringify } = JSON;
const sent = new Set<string>();
let folder: string | undefined;

/** The folder of the CLI's run. It is remembered, since a test may replace `process.env`. */
export const runFolder = (): string | undefined => (folder ??= process.env.DBG_RUN || undefined);

/** Says whether the event was sent. There may be no CLI, its run may have ended, or `--permission` may deny the write. */
export function send(event: RunEvent): boolean {
  try {
    if (!runFolder()) return false;
    const descriptor = fs.openSync(`${folder}/${EVENTS_FILE}`, "a");
    try {
      fs.writeSync(descriptor, `${stringify(event)}\n`);
    } finally {
      fs.closeSync(descriptor);
    }
    return true;
  } catch {
    return false;
  }
}

function sendOnce(key: string, event: RunEvent): void {
  if (sent.has(key)) return;
  sent.add(key);
  send(event);
}

export const notePlace = (place: number, stage: PlaceStage): void =>
  sendOnce(`${place} ${stage}`, { type: "place", place, stage });

export const noteHost = (host: string, stage: HostStage): void =>
  sendOnce(`${host} ${stage}`, { type: "host", host, stage });

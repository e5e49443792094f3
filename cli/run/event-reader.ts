import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { EVENTS_FILE } from "../../protocol/channel.js";
import type { RunEvent } from "../../protocol/events.js";

const CHUNK = 1024 * 1024;
const NEWLINE = 10;

/** Reads the events of a run as its processes append them. */
export class EventReader {
  readonly #descriptor: number;
  readonly #chunk = Buffer.allocUnsafe(CHUNK);
  /** The start of a line whose end has not been read. */
  #parts: Buffer[] = [];
  #position = 0;

  constructor(folder: string) {
    this.#descriptor = openSync(join(folder, EVENTS_FILE), "a+", 0o600);
  }

  /** Whether the command has removed the file, as by emptying the temporary folder. */
  get isGone(): boolean {
    return fstatSync(this.#descriptor).nlink === 0;
  }

  /** The events that have come since the last call. */
  *read(): Generator<RunEvent> {
    for (let size; (size = readSync(this.#descriptor, this.#chunk, 0, CHUNK, this.#position)) > 0;) {
      this.#position += size;
      let rest = this.#chunk.subarray(0, size);
      for (let end; (end = rest.indexOf(NEWLINE)) >= 0; rest = rest.subarray(end + 1)) {
        const line = Buffer.concat([...this.#parts.splice(0), rest.subarray(0, end)]).toString();
        try {
          yield JSON.parse(line) as RunEvent;
        } catch {
          // A full disk has cut the line short, or its process was killed while it wrote.
        }
      }
      this.#parts.push(Buffer.from(rest));
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

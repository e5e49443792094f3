import type { Channel } from "./host.js";
import { paintFor, sleep, writeWhole } from "./stream.js";

const RUN_START = "DBG_RUN_START";
const MILLISECONDS_A_TICK = 10;

/**
 * How long before this process the run began. On Linux that is the start of the oldest ancestor that was given the
 * same `DBG_OUTPUT`, such as a test runner that never loads us itself.
 */
function ancestorAge(): number {
  const { readFileSync } = process.getBuiltinModule("node:fs");
  const statusOf = (pid: number): { parent: number; ticks: number } => {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)?.split(" ") ?? [];
    return { parent: Number(fields[1]), ticks: Number(fields[19]) };
  };
  let lead = 0;
  try {
    const setting = `DBG_OUTPUT=${process.env.DBG_OUTPUT}`;
    const own = statusOf(process.pid);
    for (
      let status = own;
      readFileSync(`/proc/${status.parent}/environ`, "utf8").split("\0").includes(setting);
    ) {
      status = statusOf(status.parent);
      lead = Math.max(0, own.ticks - status.ticks - 1) * MILLISECONDS_A_TICK;
    }
  } catch {
    // There is no /proc, or the ancestor belongs to another user.
  }
  return lead;
}

/** When the run began, in milliseconds. It is noted in the environment, which workers and children inherit. */
export function markRun(): number {
  return Number(
    (process.env[RUN_START] ??= String(Math.round(performance.timeOrigin - threadAge() - ancestorAge()))),
  );
}

/** `timeOrigin` may be that of a worker. */
function threadAge(): number {
  return Math.max(0, process.uptime() * 1000 - performance.now());
}

/** Empties a file that was last written before this run. The lock stops two workers from both doing so. */
function emptyIfStale(path: string, descriptor: number): void {
  const fs = process.getBuiltinModule("node:fs");
  const start = markRun();
  const isStale = (): boolean => {
    const status = fs.fstatSync(descriptor);
    return status.isFile() && status.size > 0 && status.mtimeMs < start;
  };
  const lock = `${path}.dbg-lock`;
  let isLocked = false;
  for (let waited = 0; !isLocked && waited < 500 && isStale(); waited++) {
    try {
      fs.mkdirSync(lock);
      isLocked = true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") break;
      sleep(1);
    }
  }
  try {
    if (isStale()) fs.truncateSync(path);
  } finally {
    if (isLocked) fs.rmdirSync(lock);
  }
}

const channels = new Map<string, Channel>();

export function openFile(name: string, append: boolean): Channel {
  const path = process.getBuiltinModule("node:path").resolve(name);
  let channel = channels.get(path);
  if (!channel) {
    const descriptor = process.getBuiltinModule("node:fs").openSync(path, "a");
    if (!append) emptyIfStale(path, descriptor);
    channel = { write: (text) => writeWhole(descriptor, text), columns: () => undefined, paint: paintFor };
    channels.set(path, channel);
  }
  return channel;
}

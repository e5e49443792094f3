import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { examine, type Answer, type Question } from "./examine.js";
import type { Problem } from "./errors.js";

/** At worst, two syntax trees take about this many times the size of their text. */
const GROWTH = 400;
const ALWAYS_SMALL = 32 * 1024;
const ALWAYS_LARGE = 1024 * 1024;

const v8 = (): typeof import("node:v8") => process.getBuiltinModule("node:v8");

function isLarge({ length }: Buffer): boolean {
  if (length < ALWAYS_SMALL) return false;
  return (
    length > ALWAYS_LARGE ||
    length * GROWTH * 2 >
      Math.min(v8().getHeapStatistics().heap_size_limit, process.constrainedMemory() || Infinity)
  );
}

/** Running out of memory ends a process with no way to catch it, so a large file is examined in one of its own. */
export function examineSafely(question: Question): Answer {
  if (!isLarge(question.bytes)) return examine(question);
  const flags = process.execArgv.filter((flag) => /^--(?:max[-_]|stack[-_]size)/.test(flag));
  const { status, stdout, error } = spawnSync(
    process.execPath,
    [...flags, join(__dirname, "examine-child.cjs")],
    {
      input: v8().serialize(question),
      stdio: ["pipe", "pipe", "ignore"],
      maxBuffer: Infinity,
    },
  );
  // Node's permission model may forbid a process.
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_ACCESS_DENIED") return examine(question);
  if (status !== 0) throw new Error("there is not enough memory to parse it; pass over it with --ignore");
  const reply = v8().deserialize(stdout) as { answer?: Answer; problem?: Problem };
  if (!reply.answer) throw Object.assign(new Error(), reply);
  return reply.answer;
}

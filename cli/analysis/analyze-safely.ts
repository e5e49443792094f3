import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { analyze, type Analysis, type AnalysisInput } from "./analyze.js";
import type { Problem } from "../report/errors.js";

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

/** Running out of memory ends a process with no way to catch it, so a large file is analyzed in one of its own. */
export function analyzeSafely(input: AnalysisInput): Analysis {
  if (!isLarge(input.bytes)) return analyze(input);
  const flags = process.execArgv.filter((flag) => /^--(?:max[-_]|stack[-_]size)/.test(flag));
  const { status, stdout, error } = spawnSync(
    process.execPath,
    [...flags, join(__dirname, "analyze-child.cjs")],
    {
      input: v8().serialize(input),
      stdio: ["pipe", "pipe", "ignore"],
      maxBuffer: Infinity,
    },
  );
  // Node's permission model may forbid a process.
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_ACCESS_DENIED") return analyze(input);
  if (status !== 0) throw new Error("there is not enough memory to parse it; pass over it with --ignore");
  const reply = v8().deserialize(stdout) as { analysis?: Analysis; problem?: Problem };
  if (!reply.analysis) throw Object.assign(new Error(), reply);
  return reply.analysis;
}

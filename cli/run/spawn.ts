import { constants } from "node:os";
import spawn from "cross-spawn";
import { forwardSignals } from "./signals.js";

export interface Ending {
  status: number;
  signal?: NodeJS.Signals | null;
  /** Why the command could not be started. */
  problem?: string;
}

const NOT_FOUND_BY_CMD = 9009;

/** Runs a command on our own streams. cross-spawn finds a `.cmd` file on Windows, and quotes its arguments. */
export function runCommand(
  [name = "", ...args]: string[],
  env: NodeJS.ProcessEnv,
  onSignal: (signal: NodeJS.Signals) => void,
): Promise<Ending> {
  const child = spawn(name, args, { env, stdio: "inherit" });
  const stopForwarding = forwardSignals(child, onSignal);
  return new Promise<Ending>((resolve) => {
    child.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      resolve(
        code === "ENOENT"
          ? { status: 127, problem: `${name}: command not found` }
          : { status: 126, problem: `${name}: cannot be run (${code ?? message})` },
      ),
    );
    child.on("exit", (status, signal) =>
      resolve({
        status:
          status === NOT_FOUND_BY_CMD ? 127 : (status ?? 128 + constants.signals[signal as NodeJS.Signals]),
        signal,
      }),
    );
  }).finally(stopForwarding);
}

/** A shell stops its script only if we die of the signal that the command died of. */
export function endAs({ status, signal }: Ending): number {
  if (signal && process.platform !== "win32") process.once("exit", () => process.kill(process.pid, signal));
  return status;
}

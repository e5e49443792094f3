import { spawn, type ChildProcess } from "node:child_process";

const FORWARDED: NodeJS.Signals[] = [
  "SIGINT",
  "SIGTERM",
  "SIGHUP",
  "SIGQUIT",
  "SIGUSR1",
  "SIGUSR2",
  "SIGALRM",
];

/** A process of our group that any of those signals ends. Given a line, it ends with status 0. */
function startWitness(): ChildProcess {
  const witness = spawn("/bin/sh", ["-c", "trap 'exit 1' QUIT; read line"], {
    stdio: ["pipe", "ignore", "ignore"],
    env: {},
  });
  witness.stdin?.on("error", () => {});
  return witness;
}

/**
 * Passes on the signals that are sent to us alone, until the returned function is called. The command is in our group,
 * so it has had those of a terminal or of `kill -- -PID` already, and a second one means "quit at once" to many.
 */
export function forwardSignals(
  command: ChildProcess,
  onSignal: (signal: NodeJS.Signals) => void,
): () => void {
  // On Windows each of these goes to the whole console.
  const watch = (): [ChildProcess, Promise<boolean>] | [] => {
    if (process.platform === "win32") return [];
    const witness = startWitness();
    const survived = new Promise<boolean>((resolve) => {
      witness.on("exit", (status) => resolve(status === 0)).on("error", () => resolve(true));
    });
    return [witness, survived];
  };
  let current = watch();
  const forward = (signal: NodeJS.Signals): void => {
    const [witness, survived] = current;
    current = watch();
    witness?.stdin?.end("\n");
    void survived?.then((isOursAlone) => isOursAlone && command.kill(signal));
    onSignal(signal);
  };
  const signals = process.platform === "win32" ? FORWARDED.slice(0, 3) : FORWARDED;
  for (const signal of signals) process.on(signal, forward);
  return () => {
    for (const signal of signals) process.off(signal, forward);
    current[0]?.stdin?.destroy();
  };
}

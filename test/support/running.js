import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** Waits for as long as it takes: the test's own time-out ends it. */
export async function until(isDone) {
  while (!(await isDone())) await sleep(50);
}

/** A run of the CLI that goes on while a test looks at it. It has a process group of its own, as a job in a shell has. */
export class Running {
  stderr = "";

  constructor(project, args, env) {
    this.project = project.write({ "tmp/.keep": "" });
    this.child = project.start(process.execPath, args, {
      detached: true,
      env: { NO_COLOR: "1", TMPDIR: project.path("tmp"), ...env },
    });
    this.closed = once(this.child, "close");
    this.child.stdout.resume();
    this.child.stderr.on("data", (chunk) => (this.stderr += chunk));
  }

  prints(text) {
    return until(() => this.stderr.includes(text));
  }

  /** Waits until a process of the command has told the CLI something that matches. */
  hears(pattern) {
    const files = () => readdirSync(this.project.path("tmp")).map((name) => `tmp/${name}/events.jsonl`);
    return until(() =>
      files().some((file) => existsSync(this.project.path(file)) && pattern.test(this.project.read(file))),
    );
  }

  /** As Ctrl-C does. Gives the exit code and the signal. */
  interrupt(signal = "SIGINT") {
    process.kill(-this.child.pid, signal);
    return this.closed;
  }
}

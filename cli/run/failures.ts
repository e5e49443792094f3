import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  OPEN_TESTS_FOLDER,
  REPORTS_FOLDER,
  type OpenTestLine,
  type Report,
} from "../../syntax/probes/failed.js";
import { write } from "../report/terminal.js";
import { quoted } from "./shell.js";

/** In watch mode the command never ends, so reports also print once no test has run for this many milliseconds. */
const IDLE = 1500;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Quotes only a word that needs it. */
const pasteable = (word: string): string => (/^[\w./:@+-]+$/.test(word) ? word : quoted(word));

/** Prints what the processes of a command report under `--failed`, when that cannot tangle with a runner's own output. */
export class Failures {
  readonly #reports: string;
  readonly #open: string;
  readonly #timer = setInterval(
    () => this.#isIdle() && this.#print(({ kind }) => kind !== "idle"),
    IDLE / 3,
  ).unref();
  #count = 0;

  constructor(
    folder: string,
    private readonly suggestsTrace: boolean,
    private readonly say: (message: string) => void,
  ) {
    mkdirSync((this.#reports = join(folder, REPORTS_FOLDER)));
    mkdirSync((this.#open = join(folder, OPEN_TESTS_FOLDER)));
  }

  #isIdle(): boolean {
    return [".", ...readdirSync(this.#open)].every((name) => {
      const status = statSync(join(name === "." ? this.#reports : this.#open, name));
      const isBusy = status.isFile() && status.size > 0 && isAlive(parseInt(name));
      return !isBusy && Date.now() - status.mtimeMs > IDLE;
    });
  }

  #print(isWanted: (report: Report, index: number, all: Report[]) => boolean): void {
    const reports = readdirSync(this.#reports)
      .filter((name) => name.endsWith(".json"))
      .map((name) => {
        const report = JSON.parse(readFileSync(join(this.#reports, name), "utf8")) as Report;
        rmSync(join(this.#reports, name));
        return report;
      })
      .filter(isWanted)
      .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file));
    this.#count += reports.length;
    for (const { text } of reports) write("stderr", text);
    const place = reports.find((report) => report.place)?.place;
    if (place && this.suggestsTrace)
      this.say(`to see the steps of one, add --trace with its place, as in --trace ${pasteable(place)}`);
  }

  /** `status` is that of the command. A process that has failed in one that succeeds was meant to. */
  finish(status: number): void {
    clearInterval(this.#timer);
    const lost = readdirSync(this.#open).flatMap((name) =>
      status === 0 ? [] : readFileSync(join(this.#open, name), "utf8").split("\n").filter(Boolean),
    );
    // Every process between us and the one that has failed fails too, and has nothing to show.
    this.#print(({ kind }, index, all) =>
      kind === "idle"
        ? status !== 0 &&
          this.#count + lost.length + index === 0 &&
          all.every((other) => other.kind === "idle")
        : kind === "test" || status !== 0,
    );
    for (const [name, report] of lost.map((line) => JSON.parse(line) as OpenTestLine)) {
      if (report) write("stderr", report);
      this.say(
        `${name} never ended: its process was stopped, and ${report ? "it may have got further than that" : "its records are lost"}`,
      );
    }
    if (this.#count + lost.length === 0)
      this.say(status === 0 ? "no test failed" : "the command failed, but we saw no test fail");
  }
}

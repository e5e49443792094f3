import { availableParallelism } from "node:os";
import { join } from "node:path";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";

const BATCH = 128;
/** A thread takes as long to start as this many files take to read. */
const WORTH_A_THREAD = 1000;
/** Enough to keep the thread busy while this one parses a file. */
const BATCHES_AHEAD = 12;

/**
 * Shares the reading of many files with a second thread. That thread only drops files that do not mention us:
 * every other path goes through `check` here, so the result is the same with it or without it.
 */
export class MentionFilter {
  /** Batches that the worker has not answered yet, oldest first. */
  readonly #pending: string[][] = [];
  readonly #channel = new MessageChannel();
  #batch: string[] = [];
  #seen = 0;
  #worker: Worker | undefined;
  #onAnswer: (() => void) | undefined;

  constructor(
    private readonly words: string[],
    private readonly check: (path: string) => void,
  ) {}

  add(path: string): void {
    if (++this.#seen === WORTH_A_THREAD && availableParallelism() > 1) this.#start();
    if (this.#pending.length >= BATCHES_AHEAD) this.#collect();
    if (!this.#worker || this.#pending.length >= BATCHES_AHEAD) return this.check(path);
    if (this.#batch.push(path) < BATCH) return;
    this.#channel.port1.postMessage(this.#batch);
    this.#pending.push(this.#batch);
    this.#batch = [];
  }

  async finish(): Promise<void> {
    while (this.#worker && this.#pending.length > 0)
      await new Promise<void>((resolve) => (this.#onAnswer = resolve));
    this.#channel.port1.close();
    this.#worker?.unref();
    // Anything still pending is from a worker that failed.
    for (const path of [...this.#pending.flat(), ...this.#batch]) this.check(path);
  }

  #start(): void {
    const { port1, port2: port } = this.#channel;
    const options = { workerData: { port, words: this.words }, transferList: [port], execArgv: [], env: {} };
    try {
      this.#worker = new Worker(join(__dirname, "mention-worker.cjs"), options);
    } catch {
      // Node's permission model may forbid threads.
      return;
    }
    port1.on("message", (paths: string[]) => this.#receive(paths));
    this.#worker.on("error", () => {
      this.#worker = undefined;
      this.#onAnswer?.();
    });
  }

  /** A walk never yields to the event loop, so answers are fetched when the thread seems to be full. */
  #collect(): void {
    for (let answer; (answer = receiveMessageOnPort(this.#channel.port1));)
      this.#receive(answer.message as string[]);
  }

  #receive(paths: string[]): void {
    this.#pending.shift();
    for (const path of paths) this.check(path);
    this.#onAnswer?.();
  }
}

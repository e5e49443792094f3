import type { Recording, Snapshot, TestInfo } from "../protocol/events.js";
import type { Unfinished } from "./hangs.js";

/** A test's report has the calls of at most this many of the processes that it has started. */
const MOST_CHILDREN = 5;
const MOST_TESTS_WITH_CHILDREN = 50;

interface Process extends Omit<Unfinished, "tests"> {
  tests: Map<string, TestInfo>;
  /** When it was first found to be gone, though it had not said that it ended. */
  diedAt?: number;
}

/** An id starts with the process's own. */
function isAlive(id: string): boolean {
  try {
    return process.kill(parseInt(id), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** What is known of the command's processes that have not ended, and of the tests that are running in them. */
export class Processes {
  readonly #open = new Map<string, Process>();
  /** For each test, the recordings of the processes that it has started. */
  readonly #children = new Map<string, Recording[]>();

  start(test: TestInfo, isThread: boolean): void {
    if (test.kind === "process")
      this.#open.set(test.id, { process: test, isThread, tests: new Map(), snapshot: undefined });
    else this.#open.get(test.parent ?? "")?.tests.set(test.id, test);
  }

  end({ id, parent = "" }: TestInfo): void {
    const own = this.#open.delete(id) ? undefined : this.#open.get(parent);
    if (!own?.tests.delete(id) && !own?.snapshot?.tests.some((test) => test.id === id)) return;
    // The thread has moved on.
    if (own.snapshot)
      own.snapshot = {
        ...own.snapshot,
        busy: undefined,
        tests: own.snapshot.tests.filter((test) => test.id !== id),
      };
  }

  setSnapshot(id: string, snapshot: Snapshot): void {
    const own = this.#open.get(id);
    // A thread that cannot be looked into keeps what it had said while it was free.
    if (own)
      own.snapshot =
        snapshot.busy?.obstacle && own.snapshot ? { ...own.snapshot, busy: snapshot.busy } : snapshot;
  }

  addChild(test: string, recording: Recording): void {
    this.#children.set(test, [...this.childrenOf(test), recording].slice(-MOST_CHILDREN));
    if (this.#children.size > MOST_TESTS_WITH_CHILDREN)
      this.#children.delete(this.#children.keys().next().value as string);
  }

  childrenOf(test: string): Recording[] {
    return this.#children.get(test) ?? [];
  }

  get isRunningTests(): boolean {
    return [...this.#open].some(([id, { tests }]) => tests.size > 0 && isAlive(id));
  }

  /** Forgets the processes that have been gone for `milliseconds` with no test open, as after a restart in watch mode. */
  forgetDead(milliseconds: number): void {
    for (const [id, own] of this.#open) {
      if (own.tests.size > 0 || isAlive(id)) continue;
      if (performance.now() - (own.diedAt ??= performance.now()) > milliseconds) this.#open.delete(id);
    }
  }

  /** Takes the processes that have not ended. Those that are still alive are taken only if `isInterrupted`. */
  takeUnfinished(isInterrupted: boolean): Unfinished[] {
    return [...this.#open].flatMap(([id, own]) => {
      if (!isInterrupted && !own.isThread && isAlive(id)) return [];
      this.#open.delete(id);
      const all = [...own.tests.values()];
      // A suite is open for as long as its tests are.
      const tests = all.filter(({ kind }) => kind === "test");
      return { ...own, tests: tests.length > 0 ? tests : all.slice(-1) };
    });
  }
}

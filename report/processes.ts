import type { Busy, Snapshot, TestInfo } from "../protocol/events.js";
import type { Recording } from "../protocol/recording.js";

/** A test's report has the calls of at most this many of the processes that it has started. */
const MOST_CHILDREN = 5;
const MOST_TESTS_WITH_CHILDREN = 50;
const MOST_PARENTS = 10_000;
/** A process that has been gone for this many milliseconds, with no test open, was restarted by a watcher. */
const FORGOTTEN_AFTER = 1500;

/** A process that has not said that it ended. Times are those of the judge's clock. */
export interface OpenProcess {
  info: TestInfo;
  isThread: boolean;
  tests: (TestInfo & { startedAt: number })[];
  snapshot?: Snapshot & { takenAt: number };
  busy?: Busy & { since: number };
  /** When it was first found to be gone. */
  diedAt?: number;
  wasReported?: boolean;
}

/** What is known of the command's processes, and of the tests that are running in them. */
export class Processes {
  readonly #open = new Map<string, OpenProcess>();
  readonly #parents = new Map<string, string | undefined>();
  /** The name of the test runner that each of these processes is. */
  readonly runners = new Map<string, string>();
  /** For each test, the recordings of the processes that it has started. */
  readonly #children = new Map<string, Recording[]>();

  constructor(
    private readonly now: () => number,
    private readonly isAlive: (id: string) => boolean,
  ) {}

  /** The outermost test runner that a process works for, or else that process. A run of tests is one such process's. */
  ownerOf(process: string): string {
    let owner = process;
    const seen = new Set<string>();
    for (let id: string | undefined = process; id && !seen.has(id); id = this.#parents.get(id)) {
      if (this.runners.has(id)) owner = id;
      seen.add(id);
    }
    return owner;
  }

  hasEnded(id: string): boolean {
    return (this.#parents.has(id) && !this.#open.has(id)) || !this.isAlive(id);
  }

  start(info: TestInfo, isThread: boolean): void {
    if (info.kind === "process") {
      this.#open.set(info.id, { info, isThread, tests: [] });
      if (this.#parents.set(info.id, info.parent).size > MOST_PARENTS)
        this.#parents.delete(this.#parents.keys().next().value as string);
    }
    const own = info.kind === "process" ? undefined : this.#open.get(info.parent ?? "");
    if (own)
      Object.assign(own, { tests: [...own.tests, { ...info, startedAt: this.now() }], wasReported: false });
  }

  end({ id, parent = "" }: TestInfo): void {
    const own = this.#open.delete(id) ? undefined : this.#open.get(parent);
    if (!own) return;
    own.tests = own.tests.filter((test) => test.id !== id);
    // The thread has moved on.
    own.snapshot &&= {
      ...own.snapshot,
      frames: undefined,
      tests: own.snapshot.tests.filter((test) => test.id !== id),
    };
  }

  setBusy(id: string, busy: Busy | undefined): void {
    const own = this.#open.get(id);
    if (!own) return;
    own.busy = busy && { ...busy, since: this.now() - busy.milliseconds };
    if (!busy) own.snapshot &&= own.snapshot.frames ? undefined : own.snapshot;
  }

  setSnapshot(id: string, snapshot: Snapshot): void {
    const own = this.#open.get(id);
    if (own) own.snapshot = { ...snapshot, takenAt: this.now() };
  }

  addChild(test: string, recording: Recording): void {
    this.#children.set(test, [...this.childrenOf(test), recording].slice(-MOST_CHILDREN));
    if (this.#children.size > MOST_TESTS_WITH_CHILDREN)
      this.#children.delete(this.#children.keys().next().value as string);
  }

  childrenOf(test: string): Recording[] {
    return this.#children.get(test) ?? [];
  }

  openTestsOf(owner: string): TestInfo[] {
    return [...this.#open].flatMap(([id, { tests }]) =>
      this.ownerOf(id) === owner ? tests.filter(({ kind }) => kind === "test") : [],
    );
  }

  forgetDead(): void {
    for (const [id, own] of this.#open)
      if (
        own.tests.length === 0 &&
        !this.isAlive(id) &&
        this.now() - (own.diedAt ??= this.now()) > FORGOTTEN_AFTER
      )
        this.#open.delete(id);
  }

  /** Copies of the processes that have not ended, each given once. Those that are still alive count only if `isInterrupted`. */
  takeUnfinished(isInterrupted: boolean): OpenProcess[] {
    return [...this.#open].flatMap(([id, own]) => {
      if (own.wasReported || (!isInterrupted && !own.isThread && this.isAlive(id))) return [];
      own.wasReported = true;
      // A suite is open for as long as its tests are.
      const tests = own.tests.filter(({ kind }) => kind === "test");
      return { ...own, tests: tests.length > 0 ? tests : own.tests.slice(-1) };
    });
  }
}

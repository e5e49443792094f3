// What the runtime, the adapters for test runners and `dbg-scan --failed` agree on.

export const isFailedOnly = (): boolean => /^(?:1|true|on|yes)$/i.test(process.env.DBG_FAILED ?? "");

/** Names the folder in which a child process or a worker that a test has started leaves its records. */
export const TEST_VARIABLE = "DBG_TEST";

/** A record that has waited for its test to end. */
export interface HeldRecord {
  text: string;
  json: string | undefined;
}

export interface Findings {
  records: HeldRecord[];
  /** Whether some of them may be those of a test that ran at the same time. */
  isMixed: boolean;
  /** A place in its call tree. */
  place: string | undefined;
}

/** While one is open, records wait in it. */
export interface OpenTest {
  /** What runs from here on belongs to the test, across `await` too. `isInHook` tells if a `beforeEach` or its like is running. */
  enter(isInHook?: () => boolean): void;
  /** The same, for one function. */
  run<T>(work: () => T): T;
  /** What it holds so far. */
  peek(): Findings | undefined;
  /** Gives what it holds, if that is wanted. */
  end(isWanted: boolean): Findings | undefined;
}

/** The runtime's `dbg.$tests`. */
export interface Tests {
  /** A `shared` one, such as a `beforeAll`, may start what later tests use. */
  start(parent: OpenTest | undefined, isShared: boolean): OpenTest;
  current(): OpenTest | undefined;
  /** A failing test as text. Gives nothing if its records have gone to a function instead. */
  report(name: string, findings: Findings): string;
  isForStderr(): boolean;
  write(text: string, isForStderr: boolean): void;
}

/** In the run's folder. One has a file for each report. The other has one for each process, with a line for each open test. */
export const REPORTS_FOLDER = "reports";
export const OPEN_TESTS_FOLDER = "open-tests";

/** One of those lines: the test's name, and if it is slow, the report that it would have had a while ago. */
export type OpenTestLine = [name: string, report?: string];

export interface Report {
  /** A `process` is a program that ran no test, and an `idle` one has recorded nothing either. */
  kind: "test" | "process" | "idle";
  file: string;
  /** What `dbg-scan` should print. It is empty if it has gone to another output. */
  text: string;
  place?: string;
}

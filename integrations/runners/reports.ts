import * as fs from "node:fs";
import { join, relative } from "node:path";
import { getEnvironmentData, setEnvironmentData, threadId } from "node:worker_threads";
import {
  OPEN_TESTS_FOLDER,
  REPORTS_FOLDER,
  TEST_VARIABLE,
  type Findings,
  type HeldRecord,
  type OpenTest,
  type OpenTestLine,
  type Report,
  type Tests,
} from "../../syntax/probes/failed.js";
import { mark } from "../../syntax/probes/marks.js";
import { withSlashes } from "../../syntax/probes/places.js";

// Where a failing test's records go. An adapter says only that a test has started, and how it ended.

const MOST_OF_A_FILE = 5;

// Taken now: a test may mock `fs`, or change the environment and the working directory.
const {
  ftruncateSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
  writeSync,
} = fs;
const { DBG_RUN: folder, DBG_ROOT: root = process.cwd() } = process.env;
const parentFolder =
  (getEnvironmentData(TEST_VARIABLE) as { folder?: string } | undefined)?.folder ??
  process.env[TEST_VARIABLE];
const ID = `${process.pid}-${threadId}`;

export const runtime = require("./index.cjs") as { dbg: { $tests: Tests } };
const tests = runtime.dbg.$tests;

export const isChildOfTest = parentFolder !== undefined;
export const openTests = new Map<OpenTest, RunningTest>();
const failures = new Map<string, number>();
let count = 0;
let outermost: OpenTest | undefined;
let descriptor: number | undefined;

/** Says whether it could. The run may have ended, and taken its folder with it. */
function save(into: string, data: object): boolean {
  try {
    const path = join(into, `${ID}-${String(count++).padStart(9, "0")}`);
    writeFileSync(`${path}.part`, JSON.stringify(data));
    renameSync(`${path}.part`, `${path}.json`);
    return true;
  } catch {
    return false;
  }
}

/** `dbg-scan` prints it, after what the runner has to say. */
function publish(report: Report, isForStderr = tests.isForStderr()): void {
  const isSaved =
    folder && save(join(folder, REPORTS_FOLDER), isForStderr ? report : { ...report, text: "" });
  if (!(isSaved && isForStderr) && (report.kind !== "idle" || !folder)) tests.write(report.text, isForStderr);
}

/** So that `dbg-scan` can name the tests of a process that is killed. A shared one gets an empty line. */
function listOpenTests(): void {
  if (!folder || isChildOfTest) return;
  const lines = [...openTests.values()].map(
    ({ name, isShared, draft }) =>
      `${isShared ? "" : JSON.stringify([name, draft] satisfies OpenTestLine)}\n`,
  );
  try {
    descriptor ??= openSync(join(folder, OPEN_TESTS_FOLDER, ID), "w");
    ftruncateSync(descriptor);
    writeSync(descriptor, lines.join(""), 0);
  } catch {
    // The run has ended.
  }
}

/**
 * A test that hangs ends with its process killed, by the runner or by Ctrl-C. A listener for the signal would keep
 * that from ending an endless loop, so a slow test's report is made in advance, ever less often.
 */
export function draftReports(): void {
  const due = [...openTests.values()].filter(
    (test) => !test.isShared && Number.isInteger(Math.log2(++test.age)) && test.age > 1,
  );
  if (due.length === 0 || !tests.isForStderr()) return;
  for (const test of due.slice(-MOST_OF_A_FILE)) {
    const findings = test.records.peek();
    test.draft = findings && tests.report(test.name, findings);
  }
  listOpenTests();
}

export const displayed = (file: string): string => withSlashes(relative(root, file));

/** Prints what a test has held, unless enough of its file have. */
function report(kind: Report["kind"], file: string, name: string, findings: Findings | undefined): void {
  if (parentFolder) return void (findings && save(parentFolder, findings.records));
  if (kind === "test") mark("failure.happened");
  failures.set(file, (failures.get(file) ?? 0) + 1);
  if (!findings || (failures.get(file) ?? 0) > MOST_OF_A_FILE) return;
  const isIdle = kind === "process" && findings.records.length === 0;
  publish({ kind: isIdle ? "idle" : kind, file, text: tests.report(name, findings), place: findings.place });
}

/** Counts the failing tests that were not printed. */
export function endFiles(): void {
  for (const [file, all] of failures) {
    const more = all - MOST_OF_A_FILE;
    if (more > 0)
      publish(
        {
          kind: "test",
          file,
          text: `dbg-scan: ${more} more test${more === 1 ? "" : "s"} failed in ${JSON.stringify(file).slice(1, -1)}\n`,
        },
        true,
      );
  }
  failures.clear();
}

/** The whole process, as one test. Gives the function that ends it. */
export function startProcess(name: string): (hasFailed: boolean) => void {
  const test = tests.start(undefined, true);
  outermost = test;
  return (hasFailed) => void (hasFailed && report("process", name, name, test.end(true)));
}

export class RunningTest {
  readonly name: string;
  readonly records: OpenTest;
  /** How many times `draftReports` has met it, and the last report that it made. */
  age = 0;
  draft: string | undefined;
  readonly #file: string;
  #children: string | undefined;

  /** A shared one stands for hooks that serve many tests, or for the loading of a file. */
  constructor(
    file: string | undefined,
    titles: string[],
    parent?: RunningTest,
    readonly isShared = false,
  ) {
    this.#file = file ? displayed(file) : "";
    this.name = [this.#file, ...titles].filter(Boolean).join(" > ");
    this.records = tests.start(parent?.records ?? outermost, isShared);
    openTests.set(this.records, this);
    listOpenTests();
  }

  /** The folder for the records of the processes and workers that it starts. */
  get children(): string | undefined {
    if (folder && !this.#children) mkdirSync((this.#children = join(folder, `test-${ID}-${count++}`)));
    return this.#children;
  }

  #recordsOfChildren(isWanted: boolean): HeldRecord[] {
    const from = this.#children;
    try {
      const names =
        from && isWanted
          ? readdirSync(from)
              .filter((name) => name.endsWith(".json"))
              .slice(-MOST_OF_A_FILE)
          : [];
      const records = names.flatMap(
        (name) => JSON.parse(readFileSync(join(from as string, name), "utf8")) as HeldRecord[],
      );
      if (from) rmSync(from, { recursive: true, force: true });
      return records;
    } catch {
      return [];
    }
  }

  /** Ends it. If it has failed, gives the function that says so, for a runner that may yet try it again. */
  stop(hasFailed: boolean): (() => void) | undefined {
    if (!openTests.delete(this.records)) return undefined;
    const isWanted = hasFailed && (failures.get(this.#file) ?? 0) < MOST_OF_A_FILE;
    const findings = this.records.end(isWanted);
    const others = this.#recordsOfChildren(isWanted);
    findings?.records.push(...others);
    listOpenTests();
    return hasFailed ? () => report("test", this.#file, this.name, findings) : undefined;
  }

  end(hasFailed: boolean): void {
    this.stop(hasFailed)?.();
  }
}

/** For a child that starts now. That of a shared test may outlive it, and reports by itself. */
export function folderForChild(): string | undefined {
  const test = openTests.get(tests.current() as OpenTest);
  return test && !test.isShared ? test.children : parentFolder;
}

/** A worker is given a copy of this data as it starts, which is when the getter runs. */
export function followWorkers(): void {
  setEnvironmentData(TEST_VARIABLE, {
    get folder() {
      return folderForChild();
    },
  });
}

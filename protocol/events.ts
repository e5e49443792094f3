import type { FunctionSite, Site } from "../syntax/sites/site.js";
import type { RecordRow } from "../runtime/types.js";

// All that a process of the command can tell the CLI. `report/judge.ts` alone decides what comes of it.

/**
 * How far a place has got. It is `refused` if its file could not be rewritten, `dropped` if its file was loaded in a
 * compiled form that lacks it, and `bundled` if its code may run where no event can be sent. It is `limited` once it has
 * used up its records, and `counted` once it has said how many more there were.
 */
export const PLACE_STAGES = [
  "refused",
  "dropped",
  "loaded",
  "bundled",
  "reached",
  "failed",
  "held",
  "printed",
  "folded",
  "limited",
  "counted",
] as const;
export type PlaceStage = (typeof PLACE_STAGES)[number];

/**
 * A host has `started` when we see it run, and is `hooked` once its files pass through us. What is `unseen` may have run
 * the project's code without our knowing. A function is `skipped` if it cannot have a probe.
 */
export type HostStage = "started" | "hooked" | "unseen" | "skipped";

/** A `suite` stands for hooks that serve many tests, or for the loading of a file. A `process` may be a worker thread. */
export type TestKind = "process" | "suite" | "test" | "request";

/** Anything that passes or fails as a whole. */
export interface TestInfo {
  id: string;
  kind: TestKind;
  name: string;
  file: string;
  /** The id of its process. For a process, that of the test or the process that started it. */
  parent?: string;
  /** The id of the test that started its process. Then what it records is a part of that test's report. */
  within?: string;
}

/** A record of a `dbg` call, a trace or a watch, which has waited for its test to end. */
export interface HeldRecord {
  text: string;
  json: string | undefined;
  /** The place that it comes from. For a trace, also the function, and whether it is of a callback that ran later. */
  place?: number;
  function?: string;
  isCallback?: boolean;
}

/** A value as `runtime/call-tree/transfer.ts` packs it. */
export type PackedValue = unknown[];

export interface PackedSteps {
  /** Each line as it prints, with the line of the source that it shows, or 0. */
  lines: [line: number, text: string][];
  /** The line of each statement of the function, whether or not it ran. */
  starts: number[];
  rows?: RecordRow[];
}

export interface PackedCall {
  /** Indexes of `sites` and of `calls`. An outermost call has no parent. */
  site: number;
  parent?: number;
  values: (PackedValue | null)[];
  /** What it returned, or the text of what it threw or caught. */
  result?: PackedValue;
  error?: string;
  state?: "running" | "waiting" | "paused";
  endedAt?: number;
  isInHook?: true;
  steps?: PackedSteps;
}

/** One way that a branch went in a test, with the last call in which it did. */
export interface TakenBranch {
  /** Indexes of `sites`, of that site's `branches`, and of `calls`. */
  site: number;
  branch: number;
  isTrue: boolean;
  call: number;
}

/** What a test has recorded. */
export interface Recording {
  records: HeldRecord[];
  sites: FunctionSite[];
  /** In the order in which they started. */
  calls: PackedCall[];
  branches: TakenBranch[];
  /** Lines for under the tree, on what it lacks. */
  footnotes: string[];
  /** Whether some of it may be the work of another test. */
  isMixed: boolean;
}

/** The settings of a process that bear on how its report looks, and where that goes. */
export type ReportSettings = Record<string, string | number | boolean | undefined>;

export interface Failure {
  /** The error that the runner gives, on one line, and its message alone. */
  error?: { text: string; message: string };
  /** A request that fails as an earlier one did has the same signature, and no recording. */
  signature?: string;
  recording?: Recording;
  /** It counts only if the command fails too, as with an unhandled error that a runner may be told to ignore. */
  isTentative?: boolean;
  /** Its process has printed it, to a function that no other process can call. */
  isPrinted?: boolean;
  settings: ReportSettings;
}

export interface BusyFrame extends Site {
  /** `name = value` for its parameters, and for its other variables. */
  parameters: string[];
  variables: string[];
}

/** A timer, a server or the like, which keeps a process alive. */
export interface LiveHandle {
  what: string;
  isServer: boolean;
  /** The project's call that made it, and the line. */
  call?: string;
  at?: string;
}

/** What a slow process was doing. It is sent in advance, since a signal ends a process at once. */
export interface Snapshot {
  /** Its slow tests and requests. The process itself is among them if it is busy, or has calls that wait. */
  tests: (TestInfo & { recording: Recording })[];
  /** If its thread is stuck: the project's frames, innermost first, and for how long. Or else why they cannot be seen. */
  busy?: { seconds: number; frames: BusyFrame[]; obstacle?: string };
  handles?: LiveHandle[];
  hasServed?: boolean;
  settings: ReportSettings;
}

export type RunEvent =
  | { type: "place"; place: number; stage: PlaceStage }
  | { type: "host"; host: string; stage: HostStage }
  /** A request sends no `start`, and no `end` unless it fails. */
  | { type: "start"; test: TestInfo; isThread?: boolean }
  /** A test may end a second time, with a failure, if its runner blames it late. A process `within` a test always counts as failed. */
  | { type: "end"; test: TestInfo; hasPassed?: boolean; failure?: Failure }
  /** How many more tests or requests have passed, and how many of those ran each function and took each branch. */
  | { type: "passed"; process: string; kind: TestKind; count: number; keys: Record<string, number> }
  | { type: "snapshot"; process: string; snapshot: Snapshot };

/** The names under which passing tests are counted. They are the same in every process. */
export const functionKey = ({ file, line, column }: Site): string => `${file}:${line}:${column}`;
export const branchKey = (site: Site, branch: number, isTrue: boolean): string =>
  `${functionKey(site)} ${branch} ${isTrue}`;

import type { FunctionSite, Site } from "../syntax/sites/site.js";
import type { PackedValue, Recording } from "./recording.js";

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
 * the project's code without our knowing. A host has `measured` if it takes coverage from V8, and so runs with no probes.
 */
export type HostStage = "started" | "hooked" | "unseen" | "measured";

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

/** The settings of a process that bear on how its report looks, and where that goes. */
export type ReportSettings = Record<string, string | boolean | undefined>;

export interface Failure {
  /** Past so many failures in one file, there is none. */
  recording?: Recording;
  /** It counts only if the command fails too, as with an unhandled error that a runner may be told to ignore. */
  isTentative?: boolean;
  /** Its process has printed it, to a function that no other process can call. */
  isPrinted?: boolean;
  settings: ReportSettings;
}

/** What was sent, or answered: a value if it is JSON or text, and otherwise only its size. */
export interface Body {
  value?: PackedValue;
  bytes: number;
  type?: string;
  isStreamed?: boolean;
  /** The client left before it had sent all of it. */
  isCut?: boolean;
}

/** A request that a server has taken, and its answer. */
export interface Exchange {
  method: string;
  path: string;
  /** With its "?", and with its secrets masked. */
  query: string;
  /** There is none if no answer was begun. */
  status?: number;
  /** Which side closed the connection before the answer was whole. */
  closedBy?: "server" | "client";
  milliseconds: number;
  queries: number;
  /** Set if it has failed. Failures have the same `cause` if they had the same errors, and the same `origin` if those came from the same places. */
  failure?: { cause: string; origin: string };
  /** The indexes of the patterns of `--request` that it matches. */
  patterns: number[];
  body?: Body;
  answer?: Body;
}

export interface BusyFrame extends Site {
  /** Its parameters, then its other variables. One with no value is `undefined`, or has been optimised out. */
  variables: { name: string; value?: PackedValue; isParameter: boolean }[];
}

/** A timer, a server or the like, which keeps a process alive. */
export interface LiveHandle {
  kind:
    | "timer"
    | "interval"
    | "server"
    | "socket"
    | "connection"
    | "udp"
    | "child"
    | "watcher"
    | "worker"
    | "port"
    | "stdin";
  /** Its delay, its address or its command. */
  detail?: string;
  /** The project's call that made it, and the line. */
  call?: { site: FunctionSite; values?: PackedValue[] };
  at?: Site;
}

/** What a slow process was doing. */
export interface Snapshot {
  /** Its slow tests and requests. The process itself is among them if it is busy, or has calls that wait. */
  tests: (TestInfo & { recording: Recording })[];
  /** If its thread was stuck: the project's frames, innermost first. */
  frames?: BusyFrame[];
  handles?: LiveHandle[];
  hasServed?: boolean;
  settings: ReportSettings;
}

/** A thread has not been free for a while. With no `obstacle`, it sends a snapshot if the run is interrupted. */
export interface Busy {
  milliseconds: number;
  obstacle?: "debugger" | "blocked";
}

export type RunEvent =
  | { type: "place"; place: number; stage: PlaceStage }
  | { type: "host"; host: string; stage: HostStage }
  /** A function cannot have a probe. */
  | { type: "skipped"; name: string }
  /** A process is the main one of a test runner. If we cannot follow that, `reach` says how much of it we do see. */
  | { type: "runner"; process: string; name: string; version?: string; reach?: "processes" | "nothing" }
  /** In watch mode, a runner has come to the end of one run of its tests. */
  | { type: "run-end"; process: string }
  | { type: "start"; test: TestInfo; isThread?: boolean }
  /** A test may end a second time, with a failure, if its runner blames it late. A process `within` a test always counts as failed. */
  | { type: "end"; test: TestInfo; hasPassed?: boolean; failure?: Failure }
  /** A request has failed, matches a pattern, or is the first of its route. One that is much like an earlier one has no `report`. */
  | { type: "request"; test: TestInfo; exchange: Exchange; report?: Failure }
  /** How many more tests or requests have passed, and how many of those ran each function and took each branch. */
  | { type: "passed"; process: string; kind: TestKind; count: number; keys: Record<string, number> }
  | { type: "busy"; process: string; busy?: Busy }
  | { type: "snapshot"; process: string; snapshot: Snapshot };

/** The names under which passing tests are counted. They are the same in every process. */
export const functionKey = ({ file, line, column }: Site): string => `${file}:${line}:${column}`;
export const branchKey = (site: Site, branch: number, isTrue: boolean): string =>
  `${functionKey(site)} ${branch} ${isTrue}`;

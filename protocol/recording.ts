import type { Origin } from "./origin.js";
import type { FunctionSite, Site, Statement } from "../syntax/sites/site.js";

// What a test or a request has recorded, as plain data. It has no wording, and nothing in it is folded.

/** A value as `runtime/call-tree/packed-value.ts` packs it. */
export type PackedValue = unknown[];

/** A record of a `dbg` call, a trace or a watch, which has waited for its test to end. */
export interface HeldRecord {
  text: string;
  json: string | undefined;
  /** The place that it comes from. For a trace, also the function, and whether it is of a callback that ran later. */
  place?: number;
  function?: string;
  isCallback?: boolean;
  /** For a trace, the `startedAt` of its call. */
  call?: number;
}

/** What an assertion was given. An object in these values has the `startedAt` of the call that first returned it. */
export interface Compared {
  actual: PackedValue;
  expected?: PackedValue;
  /** How the two should have been equal. `strict` tells `undefined` from a missing key, `loose` is by `==`, and with `subset`, `actual` may have further fields. */
  relation?: "equal" | "strict" | "loose" | "subset";
  /** For a mock: its source, how often it was called, and how often it should have been. `actual` is then a list of calls, and `expected` a list of arguments. */
  mock?: { source: string; calls: number; wanted?: number };
}

/** Two errors are the same only if they have the same index in `errors`. */
export interface PackedError {
  name: string;
  message: string;
  cause?: number;
  /** The innermost line of the project in its stack. */
  at?: Site;
  isAssertion?: true;
  /** Whether the assertion's library wrote the message, which then only repeats the values. */
  isGenerated?: true;
  compared?: Compared;
}

export interface PackedNote {
  kind: string;
  name: string;
  value?: PackedValue;
  from?: PackedValue;
  isMember?: boolean;
  alias?: string;
}

export interface PackedSteps {
  /** The statements that ran, and remarks such as the count of a loop's other turns. */
  lines: (string | { statement: Statement; turn: number; notes: PackedNote[] })[];
  /** The line of each statement of the function, whether or not it ran. */
  starts: number[];
}

/** What a database or a server has answered. */
export interface Reply {
  status?: number;
  /** How many rows it gave, or else how many it changed. */
  rows?: number;
  changed?: number;
}

export interface PackedCall {
  /** Indexes of `sites`, `calls` and `errors`. An outermost call has no parent. */
  site: number;
  parent?: number;
  error?: number;
  /** Its arguments, unless it was past the bound on calls. */
  values?: PackedValue[];
  /** A bit for each argument that is the very object which its caller has under the same name. */
  handedOn?: number;
  result?: PackedValue;
  reply?: Reply;
  state?: "running" | "waiting" | "paused";
  /** Starts and ends are numbered in the order in which they happened. */
  startedAt: number;
  endedAt?: number;
  milliseconds?: number;
  /** How many calls under it were let go, to save memory. */
  dropped?: number;
  isInHook?: true;
  steps?: PackedSteps;
}

/** One outcome of a branch, with the last call in which it came about. */
export interface TakenBranch {
  /** Indexes of `sites`, of that site's `branches`, and of `calls`. */
  site: number;
  branch: number;
  isTrue: boolean;
  call: number;
}

/** What a recording lacks, or holds that is not wholly its own. */
export interface Gaps {
  /** The functions that had calls which were only counted, and how many. */
  counted: [name: string, count: number][];
  /** How many outermost calls were let go, with those under them. */
  dropped?: number;
  isReleased?: boolean;
  /** The function that threw the error while the test was not calling it. */
  foreignThrower?: string;
  hasAdopted?: boolean;
  /** The functions that an earlier test had left running. */
  leftovers?: string[];
  /** Whether some of it may be the work of another test. */
  isMixed?: boolean;
}

export interface Recording {
  records: HeldRecord[];
  sites: FunctionSite[];
  /** In the order in which they started. */
  calls: PackedCall[];
  errors: PackedError[];
  /** The index of the error that the test failed with. */
  error?: number;
  branches: TakenBranch[];
  /** When each assertion that passed started and ended. */
  assertions: [start: number, end: number][];
  gaps: Gaps;
  /** Under `--why`. It has no links if the failure had no value to start from. */
  origin?: Origin;
  /** Under `--why`, the operands of the last conditions, with one list of links for each way that a condition has gone. */
  conditions?: Origin[];
}

export const NO_RECORDING: Recording = {
  records: [],
  sites: [],
  calls: [],
  errors: [],
  branches: [],
  assertions: [],
  gaps: { counted: [] },
};

/** A wait of this many milliseconds is worth a row, and its time, whatever it gave. */
export const LONG_WAIT = 100;

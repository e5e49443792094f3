import type { TestInfo } from "../../protocol/events.js";
import type { Recording } from "../../protocol/recording.js";
import type { Row, RowError } from "../../runtime/views/tree/rows.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import type { Baseline } from "../baseline.js";
import type { WrongValue } from "../wrong-value.js";

/** The most telling first. */
export const FACT_KINDS = [
  "changed",
  "threw",
  "nan",
  "value",
  "returned",
  "branch",
  "passed",
  "caught",
  "ran",
] as const;

/** Something true of one function in a failing test. */
export interface Fact {
  kind: (typeof FACT_KINDS)[number];
  /** The call in which it held. */
  row: Row;
  text: string;
  /** The line of the source that it is about. */
  line?: number;
  /** For a branch: the way that it went, and whether some passing test went the other way, which says more than that none came there. */
  isTrue?: boolean;
  isContrast?: boolean;
  /** How much it adds to its function's rank. */
  weight: number;
  /** It helps to rank, but is too weak to say. */
  isWeak?: boolean;
}

/** All that is known of one failure. */
export interface Evidence {
  root: string;
  test: TestInfo;
  recording: Recording;
  rows: Row[];
  error: RowError | undefined;
  wrong: WrongValue;
  passing: Baseline;
  /** The failing tests of the same file, this one among them. */
  failing: Baseline;
  changed: Map<FunctionSite, number[]>;
}

export const nounFor = ({ kind }: TestInfo): string =>
  kind === "request" ? "request" : kind === "process" ? "run" : "test";

import type { Recording, TestInfo } from "../../protocol/events.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import type { Baseline } from "../baseline.js";

export type FactKind =
  "changed" | "threw" | "caught" | "nan" | "passed" | "returned" | "branch" | "ran" | "called" | "named";

/** Something true of one function in a failing test. */
export interface Fact {
  kind: FactKind;
  /** The call in which it held. */
  call: TreeCall;
  text: string;
  /** The line of the source that it is about. */
  line?: number;
  /** How much it adds to its function's rank. */
  weight: number;
  /** It holds in most passing tests too, so it helps to rank, but is not worth saying. */
  isCommon?: boolean;
}

/** All that is known of one failure. */
export interface Evidence {
  root: string;
  test: TestInfo;
  recording: Recording;
  calls: TreeCall[];
  /** The message of the test's error. */
  message: string | undefined;
  passing: Baseline;
  /** The failing tests of the same file, this one among them. */
  failing: Baseline;
  changed: Map<FunctionSite, number[]>;
}

export const nounFor = ({ kind }: TestInfo): string =>
  kind === "request" ? "request" : kind === "process" ? "run" : "test";

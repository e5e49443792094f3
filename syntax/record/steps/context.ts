import type * as t from "@babel/types";
import type { Findings } from "../../find/find-uses.js";
import type { Injection } from "../../probes/injection.js";
import type { Input } from "../../sites/origins.js";

/** What the steps of a function need to know of the file round it. */
export interface FileContext extends Pick<Input, "file" | "source" | "inputMap"> {
  findings: Pick<Findings, "scopes" | "program" | "byNode">;
  positionOf(node: t.Node): { line: number; column: number };
  /** Whether the function is known to come from a source of the map, even if none of its statements does. */
  isMapped?: boolean;
  /** A variable's name that the file does not use. */
  freshName(): string;
  /** Set if the text that was parsed has other probes in it. */
  injection?: Injection;
}

import type * as t from "@babel/types";
import type { Unit } from "../read/units.js";
import type { Input } from "../sites/origins.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import type { Changes } from "../tree/changes.js";
import type { Injection } from "../probes/injection.js";

/** The one context of a build's work on a program, whether its output is the tree or the text. */
export interface RewriteContext extends Input {
  changes: Changes;
  /** The component that it is a part of. */
  part: Unit["part"];
  /** Whether the code may be reloaded in place by React's fast refresh. */
  mayRefresh: boolean;
  /** Set if the text has probes in it. */
  injection: Injection | undefined;
  /** Where a `require` of the runtime leads from this file. */
  commonJsRuntime(): string;
  /** A variable's name that the file does not use. */
  freshName(): string;
  warn(node: t.Node, message: string, withFrame?: boolean): void;
}

/** A string, because an array or object here would be built at each call, and V8 rejects `f({ n: 1 }, { a } = b)`. */
export const siteLiteral = (site: Site): t.StringLiteral => build.string(JSON.stringify(site));

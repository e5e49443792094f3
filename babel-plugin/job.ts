import type { BabelFile, types } from "@babel/core";
import type * as t from "@babel/types";
import type { Findings } from "../syntax/find-uses.js";
import type { Source } from "../syntax/source.js";

export type Types = typeof types;

/** What our own integrations know that a Babel config cannot say. */
export interface Embedding {
  /** The module to load for the globals, where `dbg-scan` may not resolve from the file. */
  runtime?: string;
  /** How the file will be run. `bundled` is as a module, unless it uses CommonJS names. */
  format?: "module" | "commonjs" | "bundled";
  /** Variables that a component's markup reads. */
  usedElsewhere?(findings: Findings): Set<string>;
  onChange?(): void;
}

/** The one context of the work on a file. */
export interface Job {
  types: Types;
  file: BabelFile;
  findings: Findings;
  source: Source;
  root: string;
  globals: boolean;
  embedding: Embedding;
  warn(node: t.Node, message: string, withFrame?: boolean): void;
}

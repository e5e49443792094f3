// Where a value came from, as plain data: the links nearest to it. `report/chain.ts` chooses the rows.

type PackedValue = unknown[];

/** Why a link has none before it: code that we do not follow has `changed` it, or has set it `unseen`, or older links were `dropped`. */
export type Ending = "changed" | "unseen" | "dropped";

export interface PackedLink {
  file?: string;
  line?: number;
  /** The text of that line. */
  source?: string;
  /** A `copy` only hands a value on, and a `pick` takes one field, item or argument of several. */
  role: "constant" | "copy" | "pick" | "computed" | "test";
  /** There is none where it is not known. With `isStale`, an object has changed since. */
  value?: PackedValue;
  isStale?: true;
  name?: string;
  /** For a test: its condition did not hold. */
  isUnmet?: true;
  /** The named values that went into it. */
  operands: [name: string, value: PackedValue][];
  /** Indexes of other links: those of its data, and the test that decided that it ran. */
  inputs: number[];
  control?: number;
  ending?: Ending;
}

/** The first link is that of the value itself. */
export type Origin = PackedLink[];

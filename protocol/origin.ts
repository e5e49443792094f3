// Where a value came from, as plain data: the links nearest to it. `report/chain.ts` chooses the rows.

type PackedValue = unknown[];

export interface PackedLink {
  file?: string;
  line?: number;
  /** The text of that line. */
  source?: string;
  /** A `copy` only hands a value on, and a `pick` takes one field, item or argument of several. */
  role: "constant" | "copy" | "pick" | "computed" | "test";
  /** As it was at the time. There is none where it is not known. */
  value?: PackedValue;
  name?: string;
  /** For the first link of a chain that is not about a value, what it is about. */
  heading?: string;
  /** For a test: its condition did not hold. */
  isUnmet?: true;
  /** The named values that went into it. */
  operands: [name: string, value: PackedValue][];
  /** Indexes of other links: those of its data, and the test that decided that it ran. */
  inputs: number[];
  control?: number;
  /** There is more to where it came from, and we cannot follow that. */
  isEnd?: true;
}

/** The first link is that of the value itself. */
export type Origin = PackedLink[];

import type { Hunk } from "../../protocol/changes.js";
import type { PlaceStage } from "../../protocol/events.js";
import type { Place } from "./places.js";

/** All that the rewrite knows of the run that it adds probes for, and its ways to report back. */
export interface ProbeRun {
  places: Place[];
  /** The folder that the paths in warnings are relative to. */
  root: string;
  /** Whether calls are recorded for reports, which need branches and assertions too. */
  hasReports: boolean;
  /** Whether each value is linked to what made it, for `--why`. */
  followsValues: boolean;
  /** The changes in a file whose functions should show their steps. */
  hunksIn(file: string): Hunk[];
  notePlace(place: number, stage: PlaceStage): void;
  /** A function cannot have a probe, since a compiler may move it. */
  noteSkipped(name: string): void;
  /** Says whether no process of the run had asked with this key before. */
  isFirst(key: string): boolean;
  /** Keeps a text until the run ends, and gives its key. */
  store?(text: string): string | undefined;
  wasSeen(key: string): boolean;
}

/** For a rewrite that is no part of a run, such as the CLI's check of a place. */
export const NO_RUN: ProbeRun = {
  places: [],
  root: ".",
  hasReports: false,
  followsValues: false,
  hunksIn: () => [],
  notePlace() {},
  noteSkipped() {},
  isFirst: () => true,
  wasSeen: () => false,
};

import type { FlowFunction } from "../../protocol/flow.js";
import { recorders } from "../call-tree/recorder.js";
import { Frame } from "./frame.js";

/** For a call that a recorder has itself made, of a built-in that the program has wrapped. */
const NO_FRAME = { is: (_: number, value: unknown) => value, starts: () => 0, binds: () => 0 };

const programs = new Map<
  string,
  { enter(index: number, outer: Frame | undefined, values: unknown[]): object }
>();

/** What a file with the probes of `--why` starts with. `json` is a list of its functions. */
export function $flow(json: string): unknown {
  if (!programs.has(json)) {
    const functions = JSON.parse(json) as FlowFunction[];
    let file: string | undefined;
    for (const { sites } of functions)
      for (const site of sites) {
        file = site.file ??= file;
        site.names = [...site.inputs, ...(site.isUpdate ? [site.target as number] : [])].map(
          (id) => sites[id]?.text,
        );
      }
    programs.set(json, {
      enter: (index, outer, values) =>
        recorders.areBusy ? NO_FRAME : new Frame(index, outer, functions[index] as FlowFunction, values),
    });
  }
  return programs.get(json);
}

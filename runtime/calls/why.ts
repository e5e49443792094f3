import type { Entry } from "../output/entry.js";
import type { Output } from "../output/output.js";
import { print } from "../output/print.js";
import { leaf, note } from "../render/description.js";
import { createForm } from "./form.js";
import { entriesOf, last } from "./values.js";

const HINT = "for where it came from, run this under: npx dbg-scan --why -- COMMAND";

/** Set where values are being followed. It gives the rows of a value's chain. */
export const chains: { of?(value: unknown, output: Output): string[] } = {};

export const whyForm = createForm({
  name: "dbg.why",
  run(site, args) {
    print(site, (output) => {
      const lines = chains.of?.(args.at(-1), output).map((line) => leaf(line, "plain", "origin")) ?? [
        note(HINT),
      ];
      return [
        ...entriesOf("dbg", site, args, output).map((entry) => ({ ...entry, isNeverHeld: !site.probe })),
        ...lines.map((description): Entry => ({ description, view: "message", isDetail: true })),
      ];
    });
  },
  result: last,
  passesThrough: true,
});

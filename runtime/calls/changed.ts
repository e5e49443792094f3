import { watch } from "./change-report.js";
import { currentOutput, untouching } from "../output/output.js";
import { escapeLine } from "../render/escape.js";
import { safely, print } from "../output/print.js";
import { createForm } from "./form.js";
import { entriesOf, last, sourcesOf } from "./values.js";

export const changedForm = createForm({
  name: "dbg.changed",
  run: (site, args) =>
    safely(() => {
      const source = sourcesOf(site.args, args.length).at(-1);
      const { isFirst, entries } = watch(
        site,
        source && escapeLine(source.text),
        last(args),
        currentOutput(),
      );
      if (!isFirst && entries.length === 0) return;
      // The arguments before the last, such as a message, come with every report.
      print(site, (output) => [
        ...entriesOf("dbg", site, args, untouching(output), isFirst ? args.length : args.length - 1),
        ...entries,
      ]);
    }),
  result: last,
  passesThrough: true,
});

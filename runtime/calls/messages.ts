import type { Entry } from "../output/entry.js";
import { clockText, durationText } from "../render/clock.js";
import { formatMessage, type Captures } from "../inspect/templates/format-message.js";
import { leaf } from "../render/description.js";
import { startWalk } from "../inspect/start.js";
import { print } from "../output/print.js";
import { createForm } from "./form.js";
import { host } from "../host/index.js";

const say = (text: string): Entry[] => [{ description: leaf(text, "plain", "string"), view: "message" }];

export const formatForm = createForm({
  name: "format_dbg",
  run: (site, args) =>
    print(site, (output) => {
      if (args.length === 0) return [];
      const names = site.captures ?? [];
      const captures: Captures = new Map(names.map((name, index) => [name, args[index] as () => unknown]));
      const [template, ...values] = args.slice(names.length);
      return say(formatMessage(template, values, captures, startWalk(output, output.bytes)));
    }),
  result: () => undefined,
});

let previous: number | undefined;

export const timeForm = createForm({
  name: "dbg.time",
  run(site, args) {
    const now = host.now();
    const since = previous === undefined ? "" : ` (+${durationText(now - previous)})`;
    previous = now;
    print(site, (output) => {
      const label = formatMessage(
        "{} ".repeat(args.length),
        args,
        new Map(),
        startWalk(output, output.bytes),
      );
      return say(label + clockText(host.date()) + since);
    });
  },
  result: () => undefined,
});

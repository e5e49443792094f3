import { changedForm } from "../calls/changed.js";
import { safely } from "../output/print.js";
import { formatForm, timeForm } from "../calls/messages.js";
import { spanForm } from "../calls/spans.js";
import { checkForm, stepsForm } from "../calls/steps.js";
import { traceForm } from "../calls/trace.js";
import { valueForm } from "../calls/values.js";
import { configure } from "../output/settings.js";
import { define } from "../inspect/shapes/define.js";
import { format, inspect } from "./strings.js";
import type { Dbg, FormatDbg, Show } from "../types.js";
import { stackForm } from "../calls/stack.js";
import { whyForm } from "../calls/why.js";
import { flush } from "../output/exit.js";
import { forTools } from "./for-tools.js";
import * as $core from "./core.js";

export interface Api {
  dbg: Dbg;
  pretty_dbg: Show;
  format_dbg: FormatDbg;
}

const views = ["hex", "oct", "bin", "json", "tree", "table", "type", "all", "as"].map((view) => [
  view,
  valueForm(`dbg.${view}`),
]);

export const api = {
  dbg: Object.assign(valueForm("dbg"), Object.fromEntries(views), forTools, {
    time: timeForm,
    steps: stepsForm,
    check: checkForm,
    span: spanForm,
    trace: traceForm,
    changed: changedForm,
    stack: stackForm,
    why: whyForm,
    $core,
    $flush: () => safely(flush),
    define,
    // How `dbg-scan/format` reaches the copy that holds the shapes.
    $strings: { inspect, format },
    configure: (options: unknown) => safely(() => configure(options)),
  }),
  pretty_dbg: valueForm("pretty_dbg"),
  format_dbg: formatForm,
} as unknown as Api;

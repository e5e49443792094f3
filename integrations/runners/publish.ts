import { resolve } from "node:path";
import { withoutMocks } from "../../protocol/builtins.js";
import { send } from "../../protocol/channel.js";
import type { ReportSettings, RunEvent } from "../../protocol/events.js";
import { splitPatterns } from "../../protocol/request-pattern.js";
import type { Judge } from "../../report/judge.js";
import { host } from "../../runtime/host/index.js";
import { currentOutput, send as write } from "../../runtime/output/output.js";
import { isSet, settings } from "../../runtime/output/settings.js";
import { thisProcess } from "./this-process.js";

// Events go to the CLI's judge. Under `register` there is no CLI, and no other process can call an output function, so
// then the same judge runs here.

const MOST_UNHEARD = 100;

/** Our judge is loaded at the first report. Until then, the counts of passing tests wait. */
const local: { judge?: Judge; unheard: RunEvent[] } = { unheard: [] };

function createJudge(): Judge {
  const { Judge } = withoutMocks(
    () => require("../../report/index.js") as typeof import("../../report/index.js"),
  );
  return new Judge({
    root: thisProcess.root,
    places: [],
    patterns: splitPatterns(thisProcess.config.request),
    isFailedOnly: thisProcess.config.failed,
    now: host.now,
    isAlive: () => true,
    say: (message) => host.open("stderr", false).write(`dbg-scan: ${message}\n`),
    write: (text, json) => write(text, json, () => [], currentOutput()),
  });
}

export function publish(event: RunEvent): void {
  const report = event.type === "end" ? event.failure : event.type === "request" ? event.report : undefined;
  const isLocal = typeof settings().output === "function";
  const printed = isLocal && report && { ...report, recording: undefined, isPrinted: true };
  const isSent = send(printed ? { ...event, [event.type === "end" ? "failure" : "report"]: printed } : event);
  if ((isSent && !isLocal) || !(report || event.type === "passed" || event.type === "request")) return;
  if (report) local.judge ??= createJudge();
  if (local.judge) for (const next of [...local.unheard.splice(0), event]) local.judge.hear(next);
  else if (local.unheard.push(event) > MOST_UNHEARD) local.unheard.shift();
}

/** Has our judge, if there is one, print the reports that it has heard of. */
export const printLocalReports = (): void => void (local.judge && withoutMocks(() => local.judge?.flush()));

/** What the judge must know to print as this process would. */
export function reportSettings(): ReportSettings {
  const { enabled, output, append, format, lines, bytes, color, ascii, time, thread } = settings();
  const { width, wantsData } = currentOutput();
  const target = typeof output !== "string" || /^std(?:out|err)$/.test(output) ? output : resolve(output);
  return {
    ...{
      enabled,
      append,
      format,
      ascii,
      time,
      thread,
      wantsData,
      bytes: String(bytes),
      width: String(width),
    },
    output: typeof target === "string" ? target : undefined,
    color: typeof target === "string" ? color : color === true,
    lines: isSet("lines") ? String(lines) : undefined,
  };
}

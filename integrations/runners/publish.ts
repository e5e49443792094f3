import { withoutMocks } from "../../protocol/builtins.js";
import { send } from "../../protocol/channel.js";
import type { ReportSettings, RunEvent } from "../../protocol/events.js";
import type { Judge } from "../../report/judge.js";
import { currentOutput, send as write } from "../../runtime/output/output.js";
import { isSet, settings } from "../../runtime/output/settings.js";
import { host } from "../../runtime/host/index.js";
import { resolve } from "node:path";
import { ROOT } from "./identity.js";

// Events go to the CLI's judge. Under `register` there is no CLI, and no other process can call an output function, so
// then the same judge runs here.

let judge: Judge | undefined;

function ownJudge(): Judge {
  const { Judge } = withoutMocks(
    () => require("../../report/index.js") as typeof import("../../report/index.js"),
  );
  return new Judge({
    root: ROOT,
    places: [],
    isFailedOnly: true,
    say: (message) => host.open("stderr", false).write(`dbg-scan: ${message}\n`),
    write: (text, json) => write(text, json, () => [], currentOutput()),
  });
}

export function publish(event: RunEvent): void {
  const failure = event.type === "end" ? event.failure : undefined;
  const isOwn = typeof settings().output === "function";
  const forOthers = isOwn && failure && event.type === "end";
  const isSent = send(
    forOthers ? { ...event, failure: { ...failure, recording: undefined, isPrinted: true } } : event,
  );
  if ((isOwn || !isSent) && (failure || event.type === "passed")) {
    if (failure) judge ??= ownJudge();
    if (judge) for (const own of [...unheard.splice(0), event]) judge.hear(own);
    else if (unheard.push(event) > MOST_UNHEARD) unheard.shift();
  }
}

/** The counts of passing tests, until one fails and our own judge is loaded. */
const unheard: RunEvent[] = [];
const MOST_UNHEARD = 100;

/** Has our own judge, if there is one, print the failures that it has heard of. */
export const printOwnReports = (): void => withoutMocks(() => judge?.printFailures());

/** What the judge must know to print as this process would. */
export function reportSettings(): ReportSettings {
  const { enabled, output, append, format, lines, bytes, color, ascii, time, thread } = settings();
  const { width, wantsData } = currentOutput();
  const target = typeof output !== "string" || /^std(?:out|err)$/.test(output) ? output : resolve(output);
  return {
    ...{ enabled, append, format, bytes, ascii, time, thread, width, wantsData },
    output: typeof target === "string" ? target : undefined,
    color: typeof target === "string" ? color : color === true,
    lines: isSet("lines") ? String(lines) : undefined,
  };
}

import type { BusyFrame, TestInfo } from "../protocol/events.js";
import { unpackValue } from "../runtime/kept/packed-value.js";
import { placeText } from "../runtime/views/tree/row-text.js";
import { valueText } from "../runtime/views/text/value-text.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { cutIn, wrapped } from "../runtime/views/text/line-text.js";
import { entryOf } from "../runtime/views/steps/entry.js";
import { FailureReport, REPORT_LINES, type Comparison } from "./failure-report.js";
import { handleLines, handleText, isWorthSaying } from "./handles.js";
import { blockOf, heightOf, Printer, type Block, type Console } from "./printer.js";
import type { OpenProcess } from "./processes.js";
import { sourceLine } from "./source-lines.js";

// What a process was doing when it was stopped: busy, waiting, or idle but alive.

/** With frames to show, the tree is only their background. */
const TREE_UNDER_FRAMES = 16;
const VARIABLE_ROOM = 60;
/** In milliseconds: a test that has run for this long may be hanging, and a snapshot this old may be out of date. */
const [SLOW, STALE] = [1000, 2000];

const OBSTACLES = {
  debugger: "a debugger is attached",
  blocked: "it was blocked outside JavaScript, as by a synchronous call or a wait on a lock",
  stopped: "it was inside a native call, or its process was killed first",
};

/** How the run has ended. */
export interface Stop {
  at: number;
  /** Whether a signal has reached the command. Otherwise one of its processes has stopped another. */
  isSignal: boolean;
  /** The files in which tests have failed. A runner may stop the tests of other files for that. */
  failedFiles: Set<string>;
}

function frameLines(frame: BusyFrame, root: string, output: Output): string[] {
  const { paint, width } = output;
  const place = placeText(frame);
  const [parameters = "", others = ""] = [true, false].map((wanted) =>
    frame.variables
      .filter(({ isParameter, value }) => isParameter === wanted && (wanted || value))
      .map(({ name, value }) =>
        value ? `${name} = ${valueText(unpackValue(value), VARIABLE_ROOM, new Set())}` : name,
      )
      .join(", "),
  );
  const call = cutIn(`${escapeLine(frame.function ?? "")}(${parameters})`, width - place.length - 5, output);
  const quoted = sourceLine(root, frame.file, frame.line);
  return [
    ` - ${call === "()" ? "a top level or a callback" : call}  ${paint("location", place)}`,
    ...(quoted ? [paint("source", cutIn(`     ${quoted}`, width, output))] : []),
    ...wrapped(others, width - 5, output).map((line) => `     ${line}`.trimEnd()),
  ];
}

function busyLines({ busy, snapshot }: OpenProcess, stop: Stop, root: string, output: Output): string[] {
  const lead = ` Busy for ${Math.max(1, Math.round((stop.at - (busy?.since ?? stop.at)) / 1000))} s`;
  if (!snapshot?.frames)
    return [`${lead}. It could not be looked into: ${OBSTACLES[busy?.obstacle ?? "stopped"]}.`];
  if (snapshot.frames.length === 0) return [`${lead}, outside the project's own code.`];
  return [
    `${lead}. It was stopped here, innermost first:`,
    ...snapshot.frames.flatMap((frame) => frameLines(frame, root, output)),
  ];
}

/** Prints what one process was doing. Says whether there was anything to say. */
export function printUnfinished(
  process: OpenProcess,
  isRunner: boolean,
  stop: Stop,
  comparison: Comparison,
  console: Console,
): boolean {
  const { info, isThread, tests, snapshot } = process;
  const {
    frames,
    handles = [],
    hasServed,
    settings = {},
    takenAt = stop.at,
    tests: recorded = [],
  } = snapshot ?? {};
  // A tool that is busy with its own code has nothing to do with the project.
  const isBusy = frames
    ? frames.length > 0 || tests.length > 0 || recorded.some(({ recording }) => recording.calls.length > 0)
    : !!process.busy && (tests.length > 0 || !isRunner);
  const printer = new Printer(settings, console.write);
  const { output } = printer;
  const servers = handles.filter(({ kind, at }) => kind === "server" && (at || hasServed));
  // A server that has been stopped on purpose is no hang.
  const isServing = !isRunner && servers.length > 0 && (hasServed || servers.length === handles.length);
  const isHeld =
    !isServing &&
    !isBusy &&
    tests.length === 0 &&
    (isRunner ? handles.some(({ at }) => at) : isWorthSaying(handles, isThread));
  const keptAlive = isHeld ? handleLines(handles) : [];
  const others = recorded.filter(
    ({ id, kind }) => !tests.some((test) => test.id === id) && (kind !== "process" || isBusy || !frames),
  );
  const subjects: (TestInfo & { startedAt?: number })[] = [...tests, ...others];
  if (subjects.length === 0 && (isHeld || isBusy)) subjects.push(info);
  const recordOf = (lines: string[]): Block =>
    blockOf(lines, lines.length > 0 ? printer.jsonOf({}, entryOf(lines.join("\n"), undefined)) : undefined);
  let hasSaid = isServing && !isBusy;
  for (const [index, test] of subjects.entries()) {
    const recording = recorded.find(({ id }) => id === test.id)?.recording;
    const isStuck = isBusy && (recording ? true : recorded.length === 0 && index === 0);
    const isSlow = isStuck || recording !== undefined || stop.at - (test.startedAt ?? stop.at) >= SLOW;
    const mayBeBail = stop.failedFiles.size > 0 && !stop.failedFiles.has(test.file);
    const report = new FailureReport(test, { recording, settings }, comparison);
    const age =
      stop.at - takenAt >= STALE && !frames ? ` ${Math.round((stop.at - takenAt) / 1000)} s earlier` : "";
    const intro =
      frames || (isStuck && !age) ? " Its calls until then:" : age && ` Its calls, as they were${age}:`;
    const head = recordOf([
      report.heading(
        output,
        test.kind === "test" && !mayBeBail ? "FAILED" : stop.isSignal ? "INTERRUPTED" : "STOPPED",
      ),
      ...(isStuck ? busyLines(process, stop, comparison.root, output) : []),
      ...(report.rows.length > 0 && intro ? [intro] : []),
    ]);
    const room = frames
      ? TREE_UNDER_FRAMES
      : (printer.lines ?? REPORT_LINES) - heightOf([head]) - keptAlive.length - 1;
    const tree = report.rows.length > 0 ? [report.treeBlock(room, printer)] : [];
    const isShown = recording !== undefined || isStuck || test === info;
    if (isShown)
      printer.print(test.name, [
        head,
        ...report.recordBlocks(printer),
        ...tree,
        recordOf(test.kind === "process" ? keptAlive : []),
      ]);
    const unseen = isThread
      ? ", and it ran in a worker thread, where a busy thread cannot be seen"
      : ", and its records are lost";
    const isNamed = (test.kind === "test" || test.kind === "suite") && (isSlow || !mayBeBail);
    if (isNamed) console.say(`${test.name} never ended: its process was stopped${isShown ? "" : unseen}`);
    hasSaid ||= isShown || isNamed;
  }
  if (isServing && !isBusy)
    console.say(`${info.name} was stopped. It had ${servers.slice(0, 2).map(handleText).join("; and ")}`);
  return hasSaid;
}

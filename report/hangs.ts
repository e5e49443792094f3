import type { BusyFrame, LiveHandle, Snapshot, TestInfo } from "../protocol/events.js";
import { placeOf, wrapped } from "../runtime/call-tree/text.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { cutIn, foldedText } from "../runtime/trace/call-row.js";
import { entryOf } from "../runtime/trace/record.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { FailureReport, heightOf, REPORT_LINES, type Comparison } from "./failure-report.js";
import type { Console } from "./print-failures.js";
import { Printer } from "./printer.js";
import { sourceLine } from "./source-lines.js";

// What a process was doing when it was stopped: busy, waiting, or idle but alive.

const MOST_HANDLES = 10;
/** With frames to show, the tree is only their background. */
const TREE_UNDER_FRAMES = 20;

export interface Unfinished {
  process: TestInfo;
  isThread: boolean;
  /** Its tests that had started and not ended. */
  tests: TestInfo[];
  snapshot: Snapshot | undefined;
}

function frameLines(frame: BusyFrame, root: string, output: Output): string[] {
  const { paint, width } = output;
  const place = placeOf(frame);
  const call = cutIn(
    `${escapeLine(frame.function ?? "")}(${frame.parameters.join(", ")})`,
    width - place.length - 5,
    output,
  );
  const quoted = sourceLine(root, frame.file, frame.line);
  return [
    ` - ${call === "()" ? "a top level or a callback" : call}  ${paint("location", place)}`,
    ...(quoted ? [paint("source", cutIn(`     ${quoted}`, width, output))] : []),
    ...wrapped(frame.variables.join(", "), width - 5, output).map((line) => `     ${line}`),
  ];
}

function busyLines(
  { seconds, frames, obstacle }: NonNullable<Snapshot["busy"]>,
  root: string,
  output: Output,
): string[] {
  const lead = ` Busy for ${seconds} s or more`;
  if (obstacle) return [`${lead}. It could not be looked into: ${obstacle}.`];
  if (frames.length === 0) return [`${lead}, outside the project's own code.`];
  return [
    `${lead}. It was last seen here, innermost first:`,
    ...frames.flatMap((frame) => frameLines(frame, root, output)),
  ];
}

function handleText({ what, call, at }: LiveHandle): string {
  return escapeLine(
    `${what}${call ? `, made by ${call}` : at ? ", made" : ", made by a dependency"}${at ? ` at ${at}` : ""}`,
  );
}

function handleLines(handles: LiveHandle[]): string[] {
  const ownFirst = handles.toSorted((a, b) => Number(!a.at) - Number(!b.at));
  const lines = [...groupBy(ownFirst, handleText)].map(
    ([text, same]) => ` - ${text}${same.length > 1 ? ` (×${same.length})` : ""}`,
  );
  const rest = lines.length > MOST_HANDLES ? [` ${foldedText(lines.length - MOST_HANDLES, "kind")}`] : [];
  return [" These kept it alive:", ...lines.slice(0, MOST_HANDLES), ...rest];
}

/** Prints what one process was doing. Says whether there was anything to say. */
export function printUnfinished(
  { process, isThread, tests, snapshot }: Unfinished,
  comparison: Comparison,
  console: Console,
): boolean {
  const { busy, handles = [], hasServed, settings = {} } = snapshot ?? {};
  const printer = new Printer(settings, console.write);
  const { output } = printer;
  const recorded = snapshot?.tests ?? [];
  const servers = handles.filter(({ isServer, at }) => isServer && at);
  // A server that has been stopped on purpose is no hang.
  const isServing = servers.length > 0 && (hasServed || servers.length === handles.length);
  const keptAlive = !isServing && !busy && handles.some(({ at }) => at) ? handleLines(handles) : [];
  const subjects = [...tests, ...recorded.filter(({ id }) => !tests.some((test) => test.id === id))];
  if (subjects.length === 0 && (keptAlive.length > 0 || busy)) subjects.push(process);
  for (const [index, test] of subjects.entries()) {
    const recording = recorded.find(({ id }) => id === test.id)?.recording;
    const isBusy = busy && (recording ? true : recorded.length === 0 && index === 0);
    const report = new FailureReport(test, { recording, settings }, comparison);
    const word = test.kind === "process" || test.kind === "request" ? "INTERRUPTED" : "FAILED";
    const lines = [report.heading(output, word), ...(isBusy ? busyLines(busy, comparison.root, output) : [])];
    const blockOf = (own: string[]): { text: string; json?: string } => ({
      text: own.map((line) => `${line}\n`).join(""),
      json: own.length > 0 ? printer.jsonOf({}, entryOf(own.join("\n"), undefined)) : undefined,
    });
    const head = blockOf([
      ...lines,
      ...(report.calls.length > 0 && isBusy ? [" Its calls until then:"] : []),
    ]);
    const room = isBusy
      ? TREE_UNDER_FRAMES
      : (printer.lines ?? REPORT_LINES) - heightOf([head]) - keptAlive.length - 1;
    const tree = report.calls.length > 0 ? [report.treeBlock(room, printer)] : [];
    if (recording || isBusy || test === process)
      printer.print(test.name, [
        head,
        ...report.recordBlocks(printer),
        ...tree,
        blockOf(test.kind === "process" ? keptAlive : []),
      ]);
    const unseen = isThread
      ? "it ran in a worker thread, where a busy thread cannot be seen"
      : "its records are lost";
    if (word === "FAILED")
      console.say(
        `${test.name} never ended: its process was stopped, and ${recording || isBusy ? "it may have got further than that" : unseen}`,
      );
  }
  if (isServing && !busy)
    console.say(`${process.name} was stopped. It had ${servers.slice(0, 2).map(handleText).join("; and ")}`);
  return subjects.length > 0 || isServing;
}

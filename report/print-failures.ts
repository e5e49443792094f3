import { entryOf } from "../runtime/views/steps/entry.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { REPORT_LINES, type FailureReport } from "./failure-report.js";
import { heightOf, Printer, type Console } from "./printer.js";

// Shares one screen between the failures of a file. The first gets the most room, and those with its error only a name.

/** For all the failures of one file, with the lines that `dbg-scan` itself adds. */
const FILE_LINES = 45;
/** Under `--why`, a file has so many more, and its first tree gives way to the other chains. */
const CHAIN_LINES = 5;
const [MOST_IN_FULL, MOST_BY_NAME] = [5, 8];
/** The first report of a file is never given fewer lines than this, and the others never fewer than the second. */
const [FEWEST_FOR_FIRST, FEWEST_LINES] = [32, 10];

const printerFor = ({ failure }: FailureReport, { write }: Console): Printer =>
  new Printer(failure.settings, write);

function printNames(reports: FailureReport[], why: string, console: Console): void {
  for (const [index, report] of reports.entries()) {
    const printer = printerFor(report, console);
    const { output } = printer;
    const text = `${index === 0 ? `${output.paint("note", why)}\n` : ""}${report.heading(output)}\n`;
    printer.print(report.test.name, [{ text, json: printer.jsonOf({}, entryOf(why, undefined)) }]);
  }
}

/** `groups` are those whose first failure is in this file. `notes` go before the last line. */
function printFile(file: string, groups: FailureReport[][], notes: string[], console: Console): void {
  const waiting = new Set(groups.flat());
  const full = groups.filter(([first]) => first?.failure.recording).slice(0, MOST_IN_FULL);
  const extra = groups.some(([first]) => first?.failure.recording?.origin?.length) ? CHAIN_LINES : 0;
  const asked = printerFor(groups[0]?.[0] as FailureReport, console).lines;
  let [left, names] = [FILE_LINES + extra - notes.length - 1, Math.max(MOST_BY_NAME, asked ?? 0)];
  const nameSome = (reports: FailureReport[], why: string): void => {
    const named = reports.slice(0, asked === undefined ? Math.max(0, Math.min(names, left - 2)) : names);
    printNames(named, why, console);
    for (const report of named) waiting.delete(report);
    [left, names] = [left - named.length - Math.min(1, named.length), names - named.length];
  };
  const printed: FailureReport[] = [];
  for (const [index, [report, ...same]] of (full as [FailureReport, ...FailureReport[]][]).entries()) {
    const printer = printerFor(report, console);
    // The others need a line each for their names, two headings and a count.
    const room = left - (waiting.size > 1 ? Math.min(names, waiting.size - 1) + 3 : 0);
    if (index > 0 && printer.lines === undefined && room < FEWEST_LINES) break;
    const share = Math.max(
      index === 0 && !extra ? FEWEST_FOR_FIRST : FEWEST_LINES,
      Math.floor(room / (full.length - index)),
    );
    const blocks = report.blocks(
      printer.lines === undefined ? Math.min(REPORT_LINES - 1 + extra * 2, share, room) : printer.lines - 1,
      printer,
      index === 0 && extra > 0,
    );
    const height = heightOf(blocks) - heightOf(report.recordBlocks(printer));
    if (index > 0 && printer.lines === undefined && height > room) break;
    printer.print(report.test.name, blocks);
    left -= height;
    waiting.delete(report);
    printed.push(report);
    nameSome(same, "With the same error, from the same place:");
  }
  nameSome([...waiting], "With no room for their reports (run them alone):");
  if (waiting.size > 0)
    console.say(`${waiting.size} more test${waiting.size === 1 ? "" : "s"} failed in ${file}`);
  notes.forEach(console.say);
  const places = printed.find(({ leads }) => leads.length > 0)?.places ?? [];
  if (places.length > 0)
    console.say(`for ${places.length === 1 ? "its" : "their"} steps: ${console.commandFor(places)}`);
}

/** Prints some failures, file by file. `notes` say what the reports lack. */
export function printFailures(reports: FailureReport[], notes: string[], console: Console): void {
  const groups = [...groupBy(reports, (report) => report.errorKey ?? report).values()];
  const files = [...groupBy(groups, ([first]) => (first as FailureReport).test.file)];
  for (const [index, [file, own]] of files.entries())
    printFile(file, own, index === files.length - 1 ? notes : [], console);
}

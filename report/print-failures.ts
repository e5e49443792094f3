import { placeOf } from "../runtime/call-tree/text.js";
import { entryOf } from "../runtime/trace/record.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { heightOf, REPORT_LINES, type FailureReport } from "./failure-report.js";
import { Printer, type Writer } from "./printer.js";

// Shares one screen between the failures of a file. The first gets the most room, and those with its leads only a name.

/** For all the failures of one file, with the lines that `dbg-scan` itself adds. */
const FILE_LINES = 66;
const MOST_IN_FULL = 5;
const MOST_BY_NAME = 20;
/** The first report of a file is never given fewer lines than this, and the others never fewer than the second. */
const FEWEST_FOR_FIRST = 28;
const FEWEST_LINES = 12;

export interface Console {
  say(message: string): void;
  write?: Writer;
  /** The command that would show the steps of some places. */
  commandFor(places: string[]): string;
}

const printerFor = ({ failure }: FailureReport, { write }: Console): Printer =>
  new Printer(failure.settings, write);

/** How many lines each of some reports gets. The list is shorter than `reports` if some must do with their names. */
function shareLines(reports: FailureReport[], room: number, console: Console): number[] {
  const heightIn = (report: FailureReport, lines: number): number => {
    const printer = printerFor(report, console);
    // One more line has its command.
    return (
      heightOf(report.blocks(lines, printer)) -
      heightOf(report.recordBlocks(printer)) +
      Math.min(1, report.leads.length)
    );
  };
  const [first, ...others] = reports as [FailureReport, ...FailureReport[]];
  const own = printerFor(first, console).lines;
  if (own !== undefined) return reports.map(() => own - 1);
  let left = room - Math.min(FEWEST_FOR_FIRST, heightIn(first, REPORT_LINES));
  const shares: number[] = [];
  let used = 0;
  for (const [index, report] of others.entries()) {
    const share = Math.max(FEWEST_LINES, Math.floor(left / (others.length - index)));
    const height = heightIn(report, share - 1);
    // A report that is left out still takes a line for its name.
    if (height + (others.length - index - 1) > left) break;
    shares.push(share - 1);
    [left, used] = [left - height, used + height];
  }
  return [Math.min(REPORT_LINES, room - used - (others.length - shares.length)) - 1, ...shares];
}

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
  const firsts = groups.map(([first]) => first as FailureReport).filter(({ failure }) => failure.recording);
  const candidates = firsts.slice(0, MOST_IN_FULL);
  const named = Math.min(MOST_BY_NAME, groups.flat().length - candidates.length);
  const headings = groups.filter(({ length }) => length > 1).slice(0, MOST_IN_FULL).length + 2;
  const shares =
    candidates.length > 0
      ? shareLines(candidates, FILE_LINES - named - headings - notes.length, console)
      : [];
  const full = candidates.slice(0, shares.length);
  let names = MOST_BY_NAME;
  const counted: FailureReport[] = [];
  const nameSome = (reports: FailureReport[], why: string): void => {
    printNames(reports.slice(0, names), why, console);
    counted.push(...reports.slice(names));
    names = Math.max(0, names - reports.length);
  };
  const finish = (): void => {
    nameSome(
      groups.filter(([first]) => !full.includes(first as FailureReport)).flat(),
      "With no room for their reports (run them alone):",
    );
    if (counted.length > 0)
      console.say(`${counted.length} more test${counted.length === 1 ? "" : "s"} failed in ${file}`);
    notes.forEach(console.say);
  };
  for (const [index, report] of full.entries()) {
    const printer = printerFor(report, console);
    printer.print(report.test.name, report.blocks(shares[index] as number, printer));
    nameSome(groups.find(([first]) => first === report)?.slice(1) ?? [], "With the same leads:");
    if (index === full.length - 1) finish();
    const places = report.leads.map(({ call }) => placeOf(call.site));
    if (places.length > 0)
      console.say(`for ${places.length === 1 ? "its" : "their"} steps: ${console.commandFor(places)}`);
  }
  if (full.length === 0) finish();
}

/** Prints some failures, file by file. `notes` say what the reports lack. */
export function printFailures(reports: FailureReport[], notes: string[], console: Console): void {
  const groups = [...groupBy(reports, (report) => report.leadsKey ?? report).values()];
  const files = [...groupBy(groups, ([first]) => (first as FailureReport).test.file)];
  for (const [index, [file, own]] of files.entries())
    printFile(file, own, index === files.length - 1 ? notes : [], console);
}

import type { Origin } from "../../protocol/origin.js";
import { errorListeners, type Thrown } from "../../runtime/call-tree/thrown.js";
import { chains } from "../../runtime/calls/why.js";
import { latest } from "../../runtime/links/call.js";
import { landmarks } from "../../runtime/links/landmarks.js";
import { copyOf, Link, recordOf, UNKNOWN } from "../../runtime/links/link.js";
import { packOrigin } from "../../runtime/links/pack.js";
import { plain } from "../../runtime/render/paint.js";
import { masking } from "../../runtime/secrets/mask.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import { thisProcess } from "../runners/this-process.js";
import { startOfAssertion } from "./assertions.js";
import { startOfError, startOfMade } from "./errors.js";
import { isOutsideTests, NOWHERE, report, type Start } from "./start.js";

// Finds the value that a failure is about, for `--why`, and gives the links nearest to it.

const LONGEST_LINE = 300;

const MOST_EARLIER = 5;

const starts = new WeakMap<Thrown, { start: Start | undefined; earlier: Thrown[] }>();

/** A driver's adapter sees an error before the project's `await` does, and only that gives it a link. */
const startOf = (error: Thrown | undefined): Start | undefined =>
  error && (starts.get(error)?.start ?? (error.isAssertion ? undefined : startOfMade(error.original)));

/** The source is read now, since a runner may write snapshots into a test file before the report prints. */
function originFrom(start: Link): Origin {
  const origin = packOrigin(start);
  for (const [file, links] of groupBy(origin, (link) => link.file)) {
    const lines = report().linesOf(thisProcess.root, file);
    for (const link of links) link.source = lines[(link.line ?? 0) - 1]?.trim().slice(0, LONGEST_LINE);
  }
  return origin;
}

export function followValues(): void {
  errorListeners.onThrown = (error, record, assertion) => {
    const start = record.isAssertion
      ? startOfAssertion(error, record, assertion)
      : startOfError(error, record);
    // What a handler of errors does with this one then leads back to its cause.
    if (start && !record.isAssertion) new Link(NOWHERE, error, [start.link]).noteMade();
    starts.set(record, { start, earlier: landmarks.errors as Thrown[] });
    if (!record.isAssertion) landmarks.errors = [...landmarks.errors.slice(1 - MOST_EARLIER), record];
    latest.missing = undefined;
  };
  chains.of = (value, output) => {
    const start = new Link(NOWHERE, value).keep(value);
    if (!start.follows(latest.subject?.operand()?.link)) start.follows(recordOf(start)?.made);
    const origin = masking(() => originFrom(start));
    latest.subject = undefined;
    return report().chainLines(origin, {
      ...output,
      paint: plain,
      width: output.width - 3,
    });
  };
}

/** Where a chain says nothing of the project, as after a handler has thrown, that of an earlier error takes its place. */
export function originOf(error: Thrown | undefined): Origin | undefined {
  const from = ({ link, heading }: Start): Origin => {
    const origin = originFrom(copyOf(NOWHERE, link, UNKNOWN));
    if (origin[0]) origin[0].heading = heading;
    return origin;
  };
  const start = startOf(error) ?? startOf(error?.cause);
  const own = start && from(start);
  if (!error || own?.some((link) => link.role !== "copy" && isOutsideTests(link))) return own;
  for (const earlier of starts.get(error)?.earlier.toReversed() ?? []) {
    const link = startOf(earlier)?.link;
    if (link && isOutsideTests(link.site))
      return from({ link, heading: `What led to an earlier ${earlier.name}:` });
  }
  return own;
}

/** The operands of the last conditions of the test that has just run. */
export const conditionsOfTest = (): Origin[] =>
  landmarks.lastConditions.map((link) => packOrigin(link, true));

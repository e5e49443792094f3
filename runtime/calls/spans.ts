import type { Site } from "../../syntax/sites/site.js";
import { chainPromise } from "../host/promise-chain.js";
import { currentContext, restContext, runIn } from "../output/context.js";
import { asOwner, currentOwner, perOwner } from "../output/owner.js";
import { host } from "../host/index.js";
import { currentOutput } from "../output/output.js";
import { collectWith } from "../output/record.js";
import { drawBranches } from "../render/tree.js";
import { settings } from "../output/settings.js";
import { Description } from "../render/description.js";
import { functionNameOf, isObject, hasReadableSlots } from "../inspect/core/reflect.js";
import { forJson } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import { safely, isOn, print } from "../output/print.js";
import { siteOf } from "../output/sites.js";
import { Span } from "./span-tree.js";
import { message } from "./values.js";
import { atExit } from "../output/exit.js";

const openRoots = perOwner(() => new Set<Span>());
/** Of all tests together. */
let unprinted = 0;

/** Work that outlives its tree starts another. */
function currentSpan(): Span | undefined {
  const span = currentContext().span as Span | undefined;
  return span?.tree.isPrinted ? undefined : span;
}

function collectRecords(): void {
  atExit("spans", () => openRoots().forEach(printTree));
  collectWith((text) => {
    const span = currentSpan();
    span?.addLine(text);
    return span !== undefined;
  });
}

function printTree(span: Span): void {
  if (!span.tree.isPrinted) unprinted--;
  span.tree.isPrinted = true;
  openRoots().delete(span);
  // The end of a promise is seen from whatever context settled it, which may be another tree's.
  runIn({ ...currentContext(), span: undefined }, () =>
    print(span.site, (output) => {
      const walk = startWalk(output, output.bytes);
      const { text, children } = span.toTreeItem(output.paint, walk.ellipsis);
      const data = output.wantsData ? forJson(walk, false).describe(span.toData()) : undefined;
      const description = new Description(
        text + drawBranches(children, output.ascii, output.paint),
        "plain",
        "span",
        data,
      );
      return [{ description, view: "message" }];
    }),
  );
  if (unprinted === 0) restContext();
}

function open(site: Site, name: unknown): Span {
  const output = currentOutput();
  const walk = startWalk(output, output.bytes);
  const label =
    typeof name === "string"
      ? message(name, walk).description.text
      : walk.render(walk.describe(name), Infinity);
  const span = new Span(label, site, currentSpan(), output);
  if (!span.isRoot) return span;
  if (unprinted++ === 0) collectRecords();
  openRoots().add(span);
  return span;
}

function close(span: Span, threw: boolean): void {
  span.finish(threw);
  if (span.isRoot !== span.tree.isPrinted) printTree(span);
}

function runSpan(site: Site, name: unknown, work: () => unknown): unknown {
  let opened: Span | undefined;
  if (!isOn(site)) return work();
  safely(() => (opened = open(site, name)));
  const span = opened;
  if (!span) return work();
  let result: unknown;
  let threw = true;
  // Not caught and thrown again, or a crash would be reported at this line.
  try {
    result = runIn({ ...currentContext(), span }, () => work());
    threw = false;
  } finally {
    if (threw) close(span, true);
  }
  // Only a real promise is waited for: calling another object's `then` could start its work.
  if (isObject(result) && host.kindOf(result) === "Promise" && hasReadableSlots(result)) {
    const [promise, owner] = [result as Promise<unknown>, currentOwner()];
    const done = (rejected: boolean): void => asOwner(owner, () => close(span, rejected));
    return host.watchPromise(promise, done) ? promise : chainPromise(promise, done);
  }
  close(span, false);
  return result;
}

function spanAt(siteNow: () => Site, args: unknown[]): unknown {
  const given = args[args.length > 1 ? 1 : 0];
  const work = typeof given === "function" ? (given as () => unknown) : () => given;
  if (!settings().enabled) return work();
  let site: Site = {};
  safely(() => (site = siteNow()));
  return runSpan(
    site,
    args.length > 1 ? args[0] : functionNameOf(given) || (site.args?.[0]?.text.slice(0, 60) ?? "span"),
    work,
  );
}

export function spanForm(...args: unknown[]): unknown {
  return spanAt(() => host.caller(spanForm, "dbg.span", []).site, args);
}

spanForm.$at = (site: string, ...args: unknown[]): unknown => spanAt(() => siteOf(site), args);

import type { Body, Exchange, RunEvent } from "../protocol/events.js";
import { unpackValue } from "../runtime/kept/packed-value.js";
import { countText, timeText } from "../runtime/views/tree/row-text.js";
import { valueText } from "../runtime/views/text/value-text.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { wrapped } from "../runtime/views/text/line-text.js";
import type { Frame } from "./failure-report.js";

// The words for a request, and the counts of those that get no report of their own.

const [MOST_FAILURES, MOST_PATHS, MOST_ROUTES] = [1000, 1000, 5];
/** A count of repeats is printed at most once in this many milliseconds. */
const PAUSE = 5000;
const BODY_ROOM = 280;

function outcomeOf({ status, closedBy, milliseconds }: Exchange): string {
  if (status !== undefined) return closedBy ? `${status}, cut short by the ${closedBy}` : String(status);
  return closedBy === "client" ? `no answer after ${Math.round(milliseconds / 1000)} s` : "no answer";
}

/** `GET /orders → 500` */
export const nameOf = (exchange: Exchange): string =>
  `${exchange.method} ${exchange.path} → ${outcomeOf(exchange)}`;

function bodyLines(verb: string, body: Body | undefined, output: Output): string[] {
  if (!body) return [];
  const size = `${countText(body.bytes, "byte")}${body.type ? ` of ${escapeLine(body.type)}` : ""}${body.isStreamed ? ", as a stream" : ""}`;
  const text = body.value ? valueText(unpackValue(body.value), BODY_ROOM, new Set()) : size;
  return wrapped(`${verb} ${text}${body.isCut ? ", cut short" : ""}`, output.width - 3, output).map(
    (line, index) => `${index === 0 ? " " : "   "}${line}`.trimEnd(),
  );
}

/** A request that matches a pattern shows more than one that has only failed. */
export function frameOf(exchange: Exchange, output: Output): Frame {
  const { method, path, query, status, milliseconds, queries, patterns, failure } = exchange;
  if (patterns.length === 0) return {};
  const [above, below] = [
    bodyLines("read", exchange.body, output),
    bodyLines("answered", exchange.answer, output),
  ];
  const [body, answer] = [above, below].map(
    (lines) =>
      lines
        .map((line) => line.trimStart())
        .join(" ")
        .replace(/^\w+ /, "") || undefined,
  );
  const time = status === undefined && exchange.closedBy === "client" ? "" : ` in ${timeText(milliseconds)}`;
  return {
    heading: `${method} ${path}${query} → ${outcomeOf(exchange)}${time}${queries > 0 ? `, ${countText(queries, "query", "queries")}` : ""}`,
    ...{ above, below, isTimed: true, hasPassed: !failure },
    fields: { request: { method, path, query, status, milliseconds, queries, body, answer } },
  };
}

interface Repeats {
  name: string;
  /** Whether these had other errors than the failure that was printed. */
  isOther: boolean;
  paths: Set<string>;
  count: number;
  printedCount: number;
  printedAt: number;
}

export class RequestCounts {
  /** By the server and the cause, or the origin. A server that has restarted has new code, so its failures are new. */
  readonly #failures = new Map<string, Repeats>();
  readonly #matches: { printed: number; more: number }[];
  readonly #routes = new Set<string>();

  constructor(private readonly patterns: string[]) {
    this.#matches = patterns.map(() => ({ printed: 0, more: 0 }));
  }

  add({ test, exchange, report }: RunEvent & { type: "request" }): void {
    const { failure, patterns, path } = exchange;
    if (this.#routes.size < MOST_ROUTES) this.#routes.add(nameOf(exchange));
    for (const index of patterns)
      (this.#matches[index] ??= { printed: 0, more: 0 })[report ? "printed" : "more"]++;
    if (!failure) return;
    const cause = `${test.parent} cause ${failure.cause}`;
    const key = report || this.#failures.has(cause) ? cause : `${test.parent} origin ${failure.origin}`;
    const fresh = {
      name: nameOf(exchange),
      isOther: !report,
      paths: new Set<string>(),
      count: 0,
      printedCount: 0,
      printedAt: -Infinity,
    };
    const seen = this.#failures.get(key) ?? fresh;
    if (this.#failures.set(key, seen).size > MOST_FAILURES)
      this.#failures.delete(this.#failures.keys().next().value as string);
    if (seen.paths.size < MOST_PATHS) seen.paths.add(path);
    seen.count++;
    if (report) seen.printedCount = seen.count;
  }

  /** The lines for the counts that are due at `now`. */
  takeRepeats(now: number): string[] {
    return [...this.#failures.values()].flatMap((seen) => {
      const { name, count, paths, isOther } = seen;
      if (count === seen.printedCount || now - seen.printedAt < PAUSE) return [];
      [seen.printedCount, seen.printedAt] = [count, now];
      const where =
        paths.size > 1
          ? `, on ${countText(paths.size, "path")}${paths.size === MOST_PATHS ? " or more" : ""}`
          : "";
      return isOther
        ? `${name}: ${countText(count, "failure")} with other errors from the same place, not shown${where}`
        : `${name}: the same failure again, ${countText(count, "time")} in all${where}`;
    });
  }

  /** What to say of each pattern after the run. */
  reasons(): string[] {
    const seen =
      this.#routes.size > 0
        ? `Among those seen: ${[...this.#routes].join(", ")}`
        : "We saw no request end outside a test";
    return this.patterns.flatMap((pattern, index) => {
      const { printed = 0, more = 0 } = this.#matches[index] ?? {};
      if (more > 0)
        return `--request ${pattern}: ${countText(more, "more request")} matched. A higher DBG_REPEATS shows them`;
      return printed > 0
        ? []
        : `--request ${pattern}: no request matched. ${pattern.includes("/:") ? "For any part of a path, write *. " : ""}${seen}`;
    });
  }
}

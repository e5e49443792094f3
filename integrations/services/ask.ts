import type { Reply } from "../../protocol/recording.js";
import { Copier, Copy, type Kept } from "../../runtime/kept/copy.js";
import { treeFor } from "../../runtime/call-tree/function-probe.js";
import { CallRecorder } from "../../runtime/call-tree/recorder.js";
import { thrownOf } from "../../runtime/call-tree/thrown.js";
import { TreeCall, type CallTree } from "../../runtime/call-tree/tree.js";
import type { Wait } from "../../runtime/call-tree/waits.js";
import { host } from "../../runtime/host/index.js";
import { detached } from "../../runtime/inspect/core/scalars.js";
import { masked } from "../../runtime/inspect/shapes/fields.js";
import { hasShapes, hiddenNames } from "../../runtime/inspect/shapes/registry.js";
import { safely } from "../../runtime/output/print.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { projectFrameIn } from "../hangs/frames.js";

// The one interface of the adapters: something has been asked of a database or a server, and has been answered.

type Kind = "http" | "sql" | "redis";

/** Of a longer statement, the middle is left out. */
const LONGEST_TEXT = 4000;
/** In a tree with more rows, a query is only counted. With fewer than the second, it may find its line in the stack. */
const [MOST_ROWS, MOST_WITH_STACK] = [20_000, 300];
const FRAMES = 30;
const plainName = (name: unknown): string => String(name).toLowerCase().replaceAll("_", "");

/** The first word of a statement, after any comments. */
export const verbOf = (sql: string): string =>
  /\w+/.exec(sql.replace(/\/\*[^]*?(?:\*\/|$)|--.*/g, ""))?.[0].toUpperCase() ?? "";

/** The statement of a tagged template, with `$1`, `$2` and so on in the places of its values. */
export const numbered = (parts: string[]): string =>
  parts.reduce((text, part, index) => `${text}$${index}${part}`);

/** Gives a site the line at which its function is now, if that is ever asked for. */
function takeLineFromStack(site: FunctionSite, { file, line = 0, lastLine = line }: FunctionSite): void {
  const [holder, limit] = [{} as { stack?: unknown }, Error.stackTraceLimit];
  Reflect.set(Error, "stackTraceLimit", FRAMES);
  Error.captureStackTrace(holder, takeLineFromStack);
  Reflect.set(Error, "stackTraceLimit", limit);
  const get = (): number => {
    const { file: found, line: at = 0 } = projectFrameIn(holder.stack) ?? {};
    return found === file && line <= at && at <= lastLine ? at : line;
  };
  Reflect.defineProperty(site, "line", { enumerable: true, get });
}

/** A query or a request that has a row. */
export class Asked {
  readonly #since = host.now();

  constructor(
    private readonly row: TreeCall,
    private readonly tree: CallTree,
  ) {}

  /** Sets what was asked. Where the text names a hidden field, any string among the parameters may be its value. */
  is(text: string, parameters?: unknown): void {
    const { row, tree } = this;
    const half = LONGEST_TEXT / 2;
    row.site.function = detached(
      text.length > LONGEST_TEXT ? `${text.slice(0, half)} … ${text.slice(-half)}` : text,
    );
    const isSecret = hasShapes() && hiddenNames().some((name) => plainName(text).includes(plainName(name)));
    if (isSecret) row.site.function = row.site.function.replace(/'[^']*'/g, "'..'");
    const copier = new Copier({}, "full");
    const kept =
      parameters === undefined || (parameters as unknown[])?.length === 0
        ? undefined
        : copier.keep(parameters);
    if (isSecret && kept instanceof Copy)
      kept.values.forEach(
        (value, index) => typeof value === "string" && (kept.values[index] = masked() as Kept),
      );
    row.values = kept === undefined || kept === null ? undefined : [kept];
    tree.grow(row, copier.bytes + row.site.function.length);
  }

  #end(work: () => void): void {
    const { row } = this;
    if (row.state === "ended") return;
    if (!this.tree.isReleased) safely(work);
    row.milliseconds = host.now() - this.#since;
    row.end();
  }

  /** `result` holds the first row of a query, or the whole of a reply. */
  answer(reply: Reply, ...result: [unknown] | []): void {
    this.#end(() => {
      this.row.reply = reply;
      const copier = new Copier(this.row.site, "full");
      if (result.length > 0) this.row.result = copier.keep(result[0]);
      this.tree.grow(this.row, copier.bytes);
    });
  }

  /** For a request that has had its answer, the body of that answer. */
  explain(body: unknown): void {
    if (!this.tree.isReleased) this.row.result = new Copier(this.row.site, "full").keep(body);
  }

  /** For a query that has given rows. Rows that are lists get the names of their `columns`. */
  gave(rows: ArrayLike<unknown>, columns?: { name: string }[], count = rows.length): void {
    const first = rows[0];
    const names = Array.isArray(first) && columns?.map(({ name }) => name);
    const isNamed = names && new Set(names).size === first.length;
    if (rows.length === 0) this.answer({ rows: count });
    else
      this.answer(
        { rows: count },
        isNamed ? Object.fromEntries(names.map((name, index) => [name, first[index]])) : first,
      );
  }

  /** By the word that Postgres has answered with. A `commit` of a transaction that has failed gets `ROLLBACK`. */
  completed(word: string, count: number | null, rows: unknown[], columns?: { name: string }[] | null): void {
    if (columns?.length) this.gave(rows, columns, Math.max(rows.length, count ?? 0));
    else if (word === "ROLLBACK") this.answer({}, word);
    else
      this.answer({ changed: (/^(?:INSERT|UPDATE|DELETE|MERGE)$/.test(word) ? count : null) ?? undefined });
  }

  /** MySQL and SQLite give a count for any statement, which means something only for a write. */
  wrote(count: number | undefined): void {
    const isWrite = /^(?:INSERT|UPDATE|DELETE|REPLACE)$/.test(verbOf(this.row.site.function));
    this.answer({ changed: isWrite ? count : undefined });
  }

  fail(error: unknown): void {
    this.#end(() => (this.row.error = thrownOf(error, this.tree)));
  }
}

/** Adds a row under the project's call that is running. There is none where no calls are being recorded. */
export function ask(kind: Kind, text: string, parameters?: unknown): Asked | undefined {
  let asked: Asked | undefined;
  safely(() => {
    const context = CallRecorder.contextOfWork();
    const tree = treeFor(context);
    if (!tree || (tree.calls.length === 0 && !tree.owner)) return;
    if (kind === "sql") tree.queries++;
    if (tree.recorded > MOST_ROWS) return void tree.dropped++;
    const given = context.call as CallRecorder | undefined;
    const [caller, wait] = given?.tree === tree ? [given, context.wait as Wait | undefined] : [];
    const { file, line, probe, reads } = caller?.site ?? {};
    const site: FunctionSite = {
      file,
      line: wait?.site?.[0] ?? line,
      probe,
      reads,
      function: "",
      parameters: [],
      kind,
    };
    if (caller?.state === "running" && !wait?.site && tree.recorded < MOST_WITH_STACK)
      takeLineFromStack(site, caller.site);
    const row = new TreeCall(site, caller?.row);
    row.state = "waiting";
    row.isInHook ||= !row.parent && tree.owner?.isInHook() === true;
    tree.add(row);
    wait?.noteAsked(row);
    asked = new Asked(row, tree);
    asked.is(text, parameters);
  });
  return asked;
}

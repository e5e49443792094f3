import type { Statement } from "../../syntax/sites/site.js";
import { type Note } from "../kept/notes.js";
import { Loop, TraceRow, type Steps, type TraceEvent, type Iteration } from "../kept/steps.js";

/** Knows where a call's next row goes: in the call itself, or in the latest iteration of the loops that it is in. */
export class RowWriter {
  /** The statement that has started and not ended, or -1. */
  current = -1;
  /** Its row, once that has something in it. */
  #row: TraceRow | undefined;
  #events: TraceEvent[];
  readonly #loops: Loop[] = [];

  constructor(
    private readonly steps: Steps,
    private readonly statements: Statement[],
  ) {
    this.#events = steps.events;
  }

  moveTo(statement: number): void {
    this.current = statement;
    this.#row = undefined;
  }

  #currentRow(): TraceRow {
    if (!this.#row) this.#events.push((this.#row = new TraceRow(this.current)));
    return this.#row;
  }

  notes(): Note[] {
    return this.#currentRow().notes;
  }

  inner(): NonNullable<TraceRow["inner"]> {
    return (this.#currentRow().inner ??= []);
  }

  dropLast(): void {
    this.#events.pop();
  }

  /** The calls that a callback has had under the current row. */
  callsOf(statement: number, isSparse: boolean): Loop {
    const inner = this.inner();
    let loop = inner.find((other): other is Loop => other instanceof Loop && other.statement === statement);
    if (!loop) inner.push((loop = new Loop(statement, isSparse)));
    return loop;
  }

  /** Starts a call of a callback with its number and arguments. They go in the row for its head, or else in its only row. */
  addHeading(parameters: Note[], head?: number): void {
    const { events, number } = this.steps;
    if (head !== undefined) events.push(new TraceRow(head));
    const [first] = events;
    if (!(first instanceof TraceRow)) return;
    first.turn = number;
    first.notes.unshift(...parameters);
  }

  /** Gives the number of the iteration. */
  startIteration(statement: number, iteration: Iteration): number {
    this.leaveLoops(statement, true);
    let loop = this.#loops[this.#loops.length - 1];
    if (loop?.statement !== statement) {
      this.#loops.push((loop = new Loop(statement)));
      this.#events.push(loop);
    }
    loop.start(iteration);
    this.#events = iteration.events;
    this.moveTo(statement);
    return (this.#currentRow().turn = iteration.number);
  }

  isInLoop(statement: number): boolean {
    return this.#loops.some((loop) => loop.statement === statement);
  }

  /** Closes the loops that a statement is not inside. With `keepsOwn`, a loop's head counts as inside it. */
  leaveLoops(id: number, keepsOwn: boolean): void {
    const loops = this.#loops;
    for (let loop; (loop = loops[loops.length - 1]); loops.pop()) {
      const { statement } = loop;
      if (id >= statement + (keepsOwn ? 0 : 1) && id <= (this.statements[statement]?.last ?? statement))
        return;
      this.#events = loops.at(-2)?.latest.at(-1)?.events ?? this.steps.events;
    }
  }

  keepIterations(): void {
    for (const { latest } of this.#loops) (latest.at(-1) as Iteration).isKept = true;
  }
}

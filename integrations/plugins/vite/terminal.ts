import { createRequire } from "node:module";
import { notePlace } from "../../../protocol/channel.js";
import { PLACE_STAGES } from "../../../protocol/events.js";
import { currentRun } from "../../run/current-run.js";

// Brings a page's records to the terminal of Vite's development server.

/** These say where and how the server writes, which is no business of a page. */
const SERVER_ONLY =
  /^DBG_(?:OUTPUT|APPEND|FORMAT|RUN_START|STEP|THREAD|TRACE|PRINT|WATCH|ROOT|RUN|FAILED|TEST)$/;
const LARGEST_RECORD = 1024 * 1024;
const EACH_SECOND = { records: 5000, characters: 8 * 1024 * 1024 };

export interface Channel {
  on(event: string, listener: (data: unknown) => void): void;
}

function relayCode(event: string): string {
  const variables = Object.entries(process.env).filter(
    ([name]) => /^DBG(?:_|$)/.test(name) && !SERVER_ONLY.test(name),
  );
  return `if (import.meta.hot) globalThis[Symbol.for("dbg-scan/relay")] = {
  env: ${JSON.stringify(Object.fromEntries(variables))},
  wantsJson: ${process.env.DBG_FORMAT === "json"},
  send(text, json) {
    try {
      import.meta.hot.send("${event}", { text: text.slice(0, ${LARGEST_RECORD}), json })?.catch?.(() => {});
    } catch {}
  },
  marks: new Set(),
  mark(name) {
    try {
      if (!this.marks.has(name)) import.meta.hot.send("${event}", { mark: name })?.catch?.(() => {});
      this.marks.add(name);
    } catch {}
  },
};`;
}

function receiver(): (data: unknown) => void {
  let spent = { since: 0, records: 0, characters: 0, hasWarned: false };
  return (data) => {
    const { text, json, mark: name } = Object(data) as { text?: unknown; json?: unknown; mark?: unknown };
    // A page may send anything, so only the stages that a place can have are passed on.
    for (const { index } of name ? currentRun().places : [])
      for (const stage of PLACE_STAGES) if (name === `${index}.${stage}`) notePlace(index, stage);
    if (name) return;
    const size = Math.max(...[text, json].map((part) => (typeof part === "string" ? part.length : 0)));
    if (Date.now() - spent.since > 1000)
      spent = { since: Date.now(), records: 0, characters: 0, hasWarned: false };
    const isTooMuch =
      ++spent.records > EACH_SECOND.records || (spent.characters += size) > EACH_SECOND.characters;
    if (isTooMuch || size > LARGEST_RECORD) {
      if (!spent.hasWarned)
        console.warn("dbg-scan: the page sends too much, so some records are only in its console.");
      spent.hasWarned = true;
      return;
    }
    const { dbg } = createRequire(import.meta.url)("./index.cjs") as {
      dbg: { $relay?(text: unknown, json: unknown): void };
    };
    dbg.$relay?.(text, json);
  };
}

/** Two of our plugins in one server each have a `name` of their own, so that no record is heard twice. */
export class Relay {
  /** The module that a page loads. */
  readonly id: string;
  readonly #event: string;

  constructor(name: string) {
    this.id = `virtual:dbg-scan/${name}-relay`;
    this.#event = `dbg-scan:${name}`;
  }

  code(): string {
    return relayCode(this.#event);
  }

  start(channel: Channel): void {
    channel.on(this.#event, receiver());
  }
}

import { createRequire } from "node:module";

// Brings a page's records to the terminal of Vite's development server.

const EVENT = "dbg-scan:record";
export const RELAY = "virtual:dbg-scan/relay";
/** These say where and how the server writes, which is no business of a page. */
const SERVER_ONLY = /^DBG_(?:OUTPUT|APPEND|FORMAT|RUN_START|STEP|THREAD)$/;
const LARGEST_RECORD = 1024 * 1024;
const EACH_SECOND = { records: 5000, characters: 8 * 1024 * 1024 };

export interface Channel {
  on(event: string, listener: (data: unknown) => void): void;
}

export function relayCode(): string {
  const variables = Object.entries(process.env).filter(
    ([name]) => /^DBG(?:_|$)/.test(name) && !SERVER_ONLY.test(name),
  );
  return `if (import.meta.hot) globalThis[Symbol.for("dbg-scan/relay")] = {
  env: ${JSON.stringify(Object.fromEntries(variables))},
  wantsJson: ${process.env.DBG_FORMAT === "json"},
  send(text, json) {
    try {
      import.meta.hot.send("${EVENT}", { text: text.slice(0, ${LARGEST_RECORD}), json })?.catch?.(() => {});
    } catch {}
  },
};`;
}

function receiver(): (data: unknown) => void {
  let spent = { since: 0, records: 0, characters: 0, hasWarned: false };
  return (data) => {
    const { text, json } = Object(data) as { text?: unknown; json?: unknown };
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

export function startRelay(channel: Channel): void {
  channel.on(EVENT, receiver());
}

/** What a development server puts in a page, so that the page's records reach it too. */
export interface Relay {
  /** The server's `DBG` variables. */
  env: Record<string, string | undefined>;
  /** `json` is the record as a line of JSON Lines, if the server wants that. */
  send(text: string, json: string | undefined): void;
  wantsJson: boolean;
  /** Tells the server how far a place has got. */
  mark(name: string): void;
}

const RELAY = Symbol.for("dbg-scan/relay");

export function currentRelay(): Relay | undefined {
  return Reflect.get(globalThis, RELAY) as Relay | undefined;
}

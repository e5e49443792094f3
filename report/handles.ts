import type { LiveHandle } from "../protocol/events.js";
import { unpackValue } from "../runtime/kept/packed-value.js";
import { callText, placeText } from "../runtime/views/tree/row-text.js";
import type { Row } from "../runtime/views/tree/rows.js";
import { escapeLine } from "../runtime/render/escape.js";
import { foldedText } from "../runtime/views/text/line-text.js";
import { groupBy } from "../syntax/tree/group-by.js";

// The words for what keeps a process alive.

const MOST_HANDLES = 10;
const delay = (detail: string): string => `${Number(detail).toLocaleString("en")} ms`;

const WORDS: Record<LiveHandle["kind"], (detail: string) => string> = {
  timer: (detail) => `a timer, setTimeout for ${delay(detail)}`,
  interval: (detail) => `a timer, setInterval for ${delay(detail)}`,
  server: (detail) => `a server on ${detail}`,
  socket: (detail) => `a socket${detail && ` to ${detail}`}`,
  connection: (detail) => `a connection${detail && ` from ${detail}`} to a server that has closed`,
  udp: () => "a UDP socket",
  child: (detail) => `the child process ${detail}`,
  watcher: () => "a file watcher",
  worker: () => "a worker thread",
  port: () => "a message port",
  stdin: () => "stdin, which is being read",
};

export function handleText({ kind, detail = "", call, at }: LiveHandle): string {
  const maker = call && callText({ site: call.site, values: call.values?.map(unpackValue) } as Row, {});
  const origin = at
    ? `, made${maker ? ` by ${maker}` : ""} at ${placeText(at)}`
    : kind === "stdin"
      ? ""
      : ", made outside the project's code";
  return escapeLine(WORDS[kind](detail) + origin);
}

/** A process that waits for a child, a worker, a file or the keyboard, none of the project's making, is a tool at work. */
export const isWorthSaying = (handles: LiveHandle[], isThread: boolean): boolean =>
  handles.some(({ at }) => at) ||
  (!isThread &&
    handles.length > 0 &&
    !handles.some(({ kind }) => ["child", "stdin", "watcher", "worker"].includes(kind)));

export function handleLines(handles: LiveHandle[]): string[] {
  const ownFirst = handles.toSorted((a, b) => Number(!a.at) - Number(!b.at));
  const lines = [...groupBy(ownFirst, handleText)].map(
    ([text, same]) => ` - ${text}${same.length > 1 ? ` (×${same.length})` : ""}`,
  );
  const rest = lines.length > MOST_HANDLES ? [` ${foldedText(lines.length - MOST_HANDLES, "kind")}`] : [];
  return [" These kept it alive:", ...lines.slice(0, MOST_HANDLES), ...rest];
}

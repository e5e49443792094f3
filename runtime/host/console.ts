import type { Style } from "../render/description.js";
import { plain, type Paint } from "../render/paint.js";
import type { Channel } from "./host.js";

/** Each style's terminal code, and a colour that reads on both a light and a dark console. */
const STYLES: Record<Exclude<Style, "plain">, [code: number, css: string]> = {
  location: [90, "color:#888"],
  note: [90, "color:#888"],
  type: [90, "color:#888"],
  source: [36, "color:#1296a8"],
  name: [1, "font-weight:bold"],
  string: [32, "color:#2c9a45"],
  number: [33, "color:#b97e0a"],
  keyword: [35, "color:#b35bd4"],
  special: [34, "color:#4585ef"],
  error: [31, "color:#e5484d"],
};

const colored: Paint = (style, text) =>
  style === "plain" || !text ? text : `\x1b[${STYLES[style][0]}m${text}\x1b[${style === "name" ? 22 : 39}m`;

/** Edge runtimes, React Native and simulated pages have a console too, but it only takes text. */
function hasDevTools(): boolean {
  const agent = globalThis.navigator?.userAgent ?? "";
  return agent.startsWith("Mozilla/") && !/jsdom|HappyDOM/.test(agent);
}

function write(text: string, liveValues?: () => unknown[]): void {
  const styles: string[] = [];
  const live = hasDevTools() ? (liveValues?.() ?? []) : [];
  const line = text.slice(0, -1);
  if (!hasDevTools() || (live.length === 0 && !line.includes("\x1b"))) return console.log(line);
  // Only Chromium reads terminal codes. Every browser reads `%c`.
  const format = line.replace(/%|\x1b\[(\d+)m/g, (_, code?: string) => {
    if (code === undefined) return "%%";
    styles.push(Object.values(STYLES).find((style) => style[0] === Number(code))?.[1] ?? "");
    return "%c";
  });
  console.log(format, ...styles, ...live);
}

/** Called from the program's own stack, so that DevTools, which skips `node_modules`, links to the user's line. */
export const consoleChannel: Channel = {
  write,
  columns: () => undefined,
  paint: (color) => ((color ?? hasDevTools()) ? colored : plain),
};

import type { Channel } from "../host/host.js";
import { host } from "../host/index.js";
import { currentRelay, type Relay } from "../host/relay.js";
import type { Settings } from "./options.js";
import { plain, type Paint } from "../render/paint.js";
import { settings } from "./settings.js";
import type { DbgRecord } from "../types.js";
import { thrownText } from "../inspect/core/hooks.js";
import type { WalkOptions } from "../inspect/core/walk.js";
import { warn } from "../host/warn.js";

export const DEFAULT_WIDTH = 100;

/** The settings, joined with what the place written to allows. */
export interface Output extends WalkOptions {
  settings: Settings;
  paint: Paint;
  channel: Channel;
  relay: Relay | undefined;
  /** Whether records are read as data, as well as or instead of text. */
  wantsData: boolean;
}

let current: Output | undefined;

function fallBack(target: string, error: unknown): Channel {
  warn(`cannot write to ${target} (${thrownText(error)}). Printing to stderr instead.`);
  return host.open("stderr", false);
}

export function openOutput(given: Settings): Output {
  const { output, append, color, format } = given;
  const target = typeof output === "string" ? output : "stderr";
  let channel: Channel;
  try {
    channel = host.open(target, append);
  } catch (error) {
    channel = fallBack(target, error);
  }
  const paint =
    format === "json" ? plain : channel.paint(typeof output === "string" ? color : color === true);
  const relay = currentRelay();
  const wantsData = format === "json" || typeof output === "function" || relay?.wantsJson === true;
  const lines = format === "json" ? Infinity : given.lines;
  return { ...given, settings: given, paint, channel, relay, wantsData, lines, width: DEFAULT_WIDTH };
}

export function currentOutput(): Output {
  const given = settings();
  if (current?.settings !== given) current = openOutput(given);
  // Asked each time, since a terminal can be resized.
  current.width =
    given.width ??
    (typeof given.output === "string" ? current.channel.columns() : undefined) ??
    DEFAULT_WIDTH;
  return current;
}

/** The one write of a record. A sink that fails gives way to stderr. */
export function send(
  text: string,
  json: string | undefined,
  liveValues: () => unknown[],
  output: Output,
): void {
  output.relay?.send(text, output.relay.wantsJson ? json : undefined);
  const { output: target, step } = output.settings;
  try {
    if (typeof target === "function") target(text, JSON.parse(json as string) as DbgRecord);
    else output.channel.write(text, liveValues);
  } catch (error) {
    if (target === "stderr") return;
    output.channel = fallBack(typeof target === "string" ? target : "the output function", error);
    output.channel.write(text);
  }
  if (step === "enter") host.waitForEnter();
  else if (step === "debugger") stopInDebugger();
}

export function stopInDebugger(): void {
  // eslint-disable-next-line no-debugger
  debugger;
}

/** For the values that a trace, `dbg.changed` or `dbg.steps` looks at. Each must be left exactly as it was. */
export function untouching(output: Output): Output {
  return { ...output, methods: "onCopy" };
}

import type { Channel } from "./host/host.js";
import { host } from "./host/index.js";
import type { Settings } from "./options.js";
import { plain, type Paint } from "./render/paint.js";
import { settings } from "./settings.js";
import type { DbgRecord } from "./types.js";
import { thrownText } from "./values/hooks.js";
import type { Limits } from "./values/walk.js";
import { warn } from "./warn.js";

export const DEFAULT_WIDTH = 100;

/** The settings, joined with what the place written to allows. */
export interface Output extends Limits {
  settings: Settings;
  paint: Paint;
  channel: Channel;
}

let current: Output | undefined;
let isInSink = false;

function fallBack(target: string, error: unknown): Channel {
  warn(`cannot write to ${target} (${thrownText(error)}). Printing to stderr instead.`);
  return host.open("stderr", false);
}

function open(given: Settings): Output {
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
  return { ...given, settings: given, paint, channel, width: DEFAULT_WIDTH };
}

export function currentOutput(): Output {
  const given = settings();
  if (current?.settings !== given) current = open(given);
  // Asked each time, since a terminal can be resized.
  current.width =
    given.width ??
    (typeof given.output === "string" ? current.channel.columns() : undefined) ??
    DEFAULT_WIDTH;
  return current;
}

/** The one write of a record. A sink that fails gives way to stderr, and so does a sink that itself prints. */
export function deliver(text: string, record: () => DbgRecord, output: Output): void {
  const { output: target, step } = output.settings;
  const sink = typeof target === "function" && !isInSink ? target : undefined;
  try {
    isInSink ||= sink !== undefined;
    if (sink) sink(text, record());
    else output.channel.write(text);
  } catch (error) {
    if (target === "stderr") return;
    output.channel = fallBack(typeof target === "string" ? target : "the output function", error);
    output.channel.write(text);
  } finally {
    if (sink) isInSink = false;
  }
  if (step === "enter") host.waitForEnter();
  else if (step === "debugger") stopInDebugger();
}

export function stopInDebugger(): void {
  // eslint-disable-next-line no-debugger
  debugger;
}

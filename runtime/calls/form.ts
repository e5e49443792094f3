import type { Site } from "../../syntax/sites/site.js";
import type { Caller } from "../host/host.js";
import { host } from "../host/index.js";
import { currentOutput, type Output } from "../output/output.js";
import { emit } from "../output/record.js";
import type { Entry } from "../output/entry.js";
import { settings } from "../output/settings.js";
import { thrownText } from "../inspect/core/hooks.js";
import { warn } from "../host/warn.js";
import { isPrinting, whilePrinting } from "../output/printing.js";

/** How one of our functions behaves, however it is reached. */
export interface FormDefinition {
  name: string;
  /** Does the printing. It is not called while printing is off. */
  run(site: Site, args: unknown[], hasPlugin: boolean): void;
  result(args: unknown[]): unknown;
  /** Whether a use as a callback passes the first argument through. */
  passesThrough?: boolean;
}

export interface Form {
  (...args: unknown[]): unknown;
  /** What the plugin turns a call into. `site` is a `Site` as JSON. */
  $at(site: string, ...args: unknown[]): unknown;
  /** What the plugin turns a use as a callback into. */
  $callback(site: string): (value: unknown) => unknown;
}

const sites = new Map<string, Site>();

export function siteOf(json: string): Site {
  let site = sites.get(json);
  if (!site) sites.set(json, (site = JSON.parse(json) as Site));
  return site;
}

export function isOn(site: Site): boolean {
  const { enabled, only } = settings();
  return enabled && !isPrinting() && (!only || only(site.file));
}

/** Runs printing code, which must never throw into the program. */
export function safely(work: () => void): void {
  try {
    whilePrinting(work);
  } catch (error) {
    try {
      warn(`could not print (${thrownText(error)})`);
    } catch {
      // The program is at the very end of its stack.
    }
  }
}

export function print(site: Site, entriesOf: (output: Output) => Entry[]): void {
  safely(() => {
    const output = currentOutput();
    emit(site, () => entriesOf(output), output);
  });
}

const NOWHERE: Caller = { site: {}, isCallback: false };

export function createForm({ name, run, result, passesThrough }: FormDefinition): Form {
  const runAt = (site: Site, args: unknown[], hasPlugin: boolean): void => {
    if (isOn(site)) run(site, args, hasPlugin);
  };
  const form = (...args: unknown[]): unknown => {
    // Even while printing is off, `xs.map(dbg)` and `dbg(a, b, c)` must be told apart.
    const isAmbiguous = passesThrough && args.length > 1;
    if (!isAmbiguous && !settings().enabled) return result(args);
    let { site, isCallback } = NOWHERE;
    try {
      ({ site, isCallback } = host.caller(form, name, args));
    } catch {
      // The value is still printed, with no location.
    }
    const own = isCallback && passesThrough ? args.slice(0, 1) : args;
    runAt(site, own, false);
    return result(own);
  };
  return Object.assign(Object.defineProperty(form, "name", { value: name }), {
    $at(site: string, ...args: unknown[]): unknown {
      if (settings().enabled) runAt(siteOf(site), args, true);
      return result(args);
    },
    $callback:
      (site: string) =>
      (value: unknown): unknown => {
        if (settings().enabled) runAt(siteOf(site), [value], true);
        return value;
      },
  });
}

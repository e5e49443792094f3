import type { Site } from "../../syntax/sites/site.js";
import type { Callable, Caller } from "../host/host.js";
import { host } from "../host/index.js";
import { keepingGroups } from "../host/last-match.js";
import { isOn } from "../output/print.js";
import { settings } from "../output/settings.js";
import { siteOf } from "../output/sites.js";

/** How one of our functions behaves, however it is reached. */
export interface FormDefinition {
  name: string;
  /** Does the printing. It is not called while printing is off. `callee` is the function that the program called. */
  run(site: Site, args: unknown[], hasPlugin: boolean, callee: Callable): void;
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

const NOWHERE: Caller = { site: {}, isCallback: false };

export function createForm({ name, run, result, passesThrough }: FormDefinition): Form {
  const runAt = (site: Site, args: unknown[], callee: Callable): void => {
    if (isOn(site)) run(site, args, callee !== form, callee);
  };
  const form = (...args: unknown[]): unknown => {
    // Even while printing is off, `xs.map(dbg)` and `dbg(a, b, c)` must be told apart.
    const isAmbiguous = passesThrough && args.length > 1;
    if (!isAmbiguous && !settings().enabled) return result(args);
    let { site, isCallback } = NOWHERE;
    try {
      ({ site, isCallback } = keepingGroups(() => host.caller(form, name, args)));
    } catch {
      // The value is still printed, with no location.
    }
    const own = isCallback && passesThrough ? args.slice(0, 1) : args;
    runAt(site, own, form);
    return result(own);
  };
  const $at = (site: string, ...args: unknown[]): unknown => {
    if (settings().enabled) runAt(siteOf(site), args, $at);
    return result(args);
  };
  const $callback = (site: string): ((value: unknown) => unknown) => {
    const callback = (value: unknown): unknown => {
      if (settings().enabled) runAt(siteOf(site), [value], callback);
      return value;
    };
    return callback;
  };
  return Object.assign(Object.defineProperty(form, "name", { value: name }), { $at, $callback });
}

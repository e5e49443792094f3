import { host } from "../host/index.js";
import { keepingGroups } from "../host/last-match.js";
import { OPTIONS, readFlag, type Settings } from "./options.js";
import { isObject } from "../inspect/core/reflect.js";
import { warn } from "../host/warn.js";

type Name = keyof Settings;

const NAMES = Object.keys(OPTIONS) as Name[];
const configured: Partial<Record<Name, unknown>> = {};
let current: Settings | undefined;

/** A value for an option, or else its default and a warning that calls it `label`. */
export function readOption(name: Name, value: unknown, label: string): unknown {
  const { read, takes, fallback } = OPTIONS[name];
  try {
    const result = read(value);
    if (result !== undefined) return result;
  } catch {
    // The warning below says what it takes.
  }
  const shown =
    typeof value === "string" ? `"${value}"` : isObject(value) ? `this ${typeof value}` : String(value);
  warn(`${label} cannot be ${shown}: it takes ${takes}. Using the default.`);
  return fallback;
}

export const DEFAULTS = Object.fromEntries(
  NAMES.map((name) => [name, OPTIONS[name].fallback]),
) as unknown as Settings;

function fromEnvironment(): Partial<Record<Name, unknown>> {
  const values: Partial<Record<Name, unknown>> = {};
  for (const name of NAMES) {
    const isSwitch = name === "enabled" || name === "only";
    const variable = isSwitch ? "DBG" : `DBG_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
    const text = host.env(variable);
    // `DBG` is one or the other: a flag, or a list of globs.
    if (!text || name in configured || (isSwitch && (readFlag(text) === undefined) === (name === "enabled")))
      continue;
    values[name] = readOption(name, text, variable);
  }
  return values;
}

function resolve(): Settings {
  const given = { ...fromEnvironment(), ...configured };
  const enabled = "only" in given || !host.isProduction() || Boolean(host.env("DBG_RUN"));
  if ("only" in configured && !("enabled" in configured)) given.enabled = true;
  // Whoever sets one of these has said how much they want.
  if (["depth", "items", "bytes"].some((name) => name in given)) given.lines ??= Infinity;
  return { ...DEFAULTS, enabled, ...given } as Settings;
}

/** Whether the user has set an option, by code or by its variable. */
export const isSet = (name: Name): boolean => name in configured || name in fromEnvironment();

/** The environment is read at the first call, so that a `.env` file loaded after our import still counts. */
export function settings(): Settings {
  return (current ??= keepingGroups(resolve));
}

export function configure(options: unknown): void {
  if (!isObject(options)) return warn("dbg.configure takes an object of options.");
  for (const [key, value] of Object.entries(options)) {
    const name = NAMES.find((known) => known === key);
    if (!name) warn(`dbg.configure has no option "${key}". The options are ${NAMES.join(", ")}.`);
    else if (value === undefined) Reflect.deleteProperty(configured, name);
    else configured[name] = readOption(name, value, `The option ${name}`);
  }
  if (typeof configured.output === "string") host.shareRun(configured.output);
  current = undefined;
}

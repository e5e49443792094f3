import { ON } from "../../protocol/config.js";
import { fileFilter } from "./file-filter.js";
import type { Options } from "../types.js";
import type { Limits } from "../inspect/core/walk.js";

/** The settings in force. Where `width` and `color` are unset, the output decides. */
export interface Settings
  extends Omit<Limits, "width">, Required<Omit<Options, keyof Limits | "color" | "only" | "repeats">> {
  width: number | undefined;
  color: boolean | undefined;
  repeats: number | undefined;
  only: ((file: string | undefined) => boolean) | undefined;
}

export interface Option<T> {
  fallback: T;
  /** What it takes, for a warning. */
  takes: string;
  /** Reads a value from `configure` or the environment. A bad one gives nothing, or throws. */
  read(value: unknown): T | undefined;
}

export function readFlag(value: unknown): boolean | undefined {
  if (typeof value === "object") return undefined;
  const text = String(value);
  return ON.test(text) ? true : /^(?:0|false|off|no)$/i.test(text) ? false : undefined;
}

/** A stream in any case, or a file. A flag or a bare number is more likely a slip than a file's name. */
function readTarget(value: unknown): string | undefined {
  if (typeof value !== "string" || /^\d*$/.test(value) || readFlag(value) !== undefined) return undefined;
  return /^std(?:out|err)$/i.test(value) ? value.toLowerCase() : value;
}

function flag<T extends boolean | undefined>(fallback: T): Option<boolean | T> {
  return { fallback, takes: "true or false (1 or 0)", read: readFlag };
}

function count<T extends number | undefined>(fallback: T, least: number): Option<number | T> {
  return {
    fallback,
    takes: `a whole number from ${least}, or Infinity`,
    read(value) {
      const number = typeof value === "string" || typeof value === "number" ? Number(value) : NaN;
      return number >= least && Math.floor(number) === number ? number : undefined;
    },
  };
}

type Choice = string | number | boolean;

/** The first choice is the default. */
function oneOf<const T extends [Choice, ...Choice[]]>(...choices: T): Option<T[number]> {
  return {
    fallback: choices[0],
    takes: choices.join(", "),
    read: (value) => choices.find((choice) => choice === readFlag(value) || String(choice) === String(value)),
  };
}

export const OPTIONS: { [Name in keyof Settings]: Option<Settings[Name]> } = {
  enabled: flag(true),
  only: { fallback: undefined, takes: "file globs", read: (value) => fileFilter(value as string) },
  time: oneOf(false, "clock", "iso", "elapsed", "delta"),
  thread: flag(false),
  output: {
    fallback: "stderr",
    takes: "stderr, stdout, a file such as ./dbg.log, or a function",
    read: (value) => (typeof value === "function" ? (value as () => void) : readTarget(value)),
  },
  append: flag(false),
  format: oneOf("text", "json"),
  width: count(undefined, 1),
  depth: count(8, 0),
  items: count(100, 0),
  characters: count(10_000, 0),
  lines: count(120, 1),
  bytes: count(256 * 1024, 256),
  repeats: count(undefined, 0),
  color: flag(undefined),
  location: flag(true),
  types: oneOf(true, false, "all"),
  sourceLine: flag(false),
  ascii: flag(false),
  radix: oneOf(10, 2, 8, 16),
  upperCase: flag(false),
  secrets: oneOf("mask", "show"),
  onFail: oneOf("print", "throw", "debugger", "exit"),
  step: oneOf(false, "enter", "debugger"),
};

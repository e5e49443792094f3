import { escapeBlock, escapeLine } from "../render/escape.js";
import { describe } from "./describe.js";
import { group, keyed, type Description } from "./description.js";
import type { Key } from "./properties.js";
import { builtInDataOf, lineageOf } from "./reflect.js";
import { clip } from "./scalars.js";
import type { Walk } from "./walk.js";

const FRAME = /^\s+at |^[^\s@]*@.*:\d+$/;
const INTERNAL = /[( ]node:[\w/]+:\d+:\d+\)?$/;

function textOf(error: object, key: string): string {
  try {
    // Node writes DOMException in JavaScript, so its getters do not look like the engine's.
    const isDom = key !== "stack" && lineageOf(error).names.includes("DOMException");
    const value: unknown = isDom
      ? Reflect.get(DOMException.prototype, key, error)
      : builtInDataOf(error, key);
    return typeof value === "string" ? value : "";
  } catch {
    return "";
  }
}

/** The frames of a stack, with each run of Node's own folded into a count. */
function framesOf(stack: string, message: string, walk: Walk): string[] {
  const afterMessage = message && stack.includes(message) ? stack.indexOf(message) + message.length : 0;
  const frames = stack
    .slice(afterMessage)
    .split("\n")
    .filter((line) => FRAME.test(line));
  const lines: string[] = [];
  let run = 0;
  for (const [index, frame] of frames.entries()) {
    run = index > 0 && INTERNAL.test(frame) ? run + 1 : 0;
    if (run > 1) lines[lines.length - 1] = `${walk.ellipsis} ${run} frames in Node`;
    else lines.push(escapeLine(frame.trim()));
  }
  return lines;
}

/** `cause` and the members of an AggregateError are not enumerable, but they are what a reader looks for. */
export function errorKeys(error: object, enumerable: Key[]): Key[] {
  const hidden = ["cause", "errors", "error", "suppressed"].filter((key) => Object.hasOwn(error, key));
  const inHeading = (key: Key): boolean =>
    (key === "name" || key === "message" || key === "stack") && textOf(error, key) !== "";
  return [...new Set([...enumerable.filter((key) => !inHeading(key)), ...hidden])];
}

export function describeError(
  error: object,
  type: string,
  walk: Walk,
  isHidden: (key: string) => boolean,
): Description {
  const given = textOf(error, "name");
  const name = given && given !== "Error" ? given : type;
  const message = isHidden("message") ? ".." : textOf(error, "message");
  const stack = isHidden("stack") ? "" : clip(textOf(error, "stack"), walk).join("");
  const heading = message ? `${name}: ${clip(message, walk).join("")}` : name;
  const frames = framesOf(stack, textOf(error, "message"), walk);
  const description = group("object", `[${escapeLine(heading)}]`, type, []);
  description.style = "error";
  if (frames.length > 0) {
    description.expanded = [...escapeBlock(heading).split("\n"), ...frames.map((frame) => `  ${frame}`)].join(
      "\n  ",
    );
    walk.trail.budget -= description.expanded.length;
  }
  const fields = { name, message, ...(stack && !isHidden("message") && { stack }) };
  description.data = group(
    "object",
    "",
    type,
    Object.entries(fields).map(([key, text]) => keyed(key, describe(text, walk))),
  );
  return description;
}

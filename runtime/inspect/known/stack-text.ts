import { escapeLine } from "../../render/escape.js";

const FRAME = /^\s+at |^[^\s@]*@\S*:\d+$/;
const INTERNAL = /[( ]node:[\w/]+:\d+:\d+\)?$/;

/** An error's `stack`, taken apart. */
export interface StackText {
  /** What stands above the heading: the line of source that Node quotes for a syntax error. */
  excerpt: string;
  /** The message as the stack has it. */
  message: string;
  /** The frames, and whatever a library has added among or after them. */
  rest: string[];
}

export function isFrame(line: string): boolean {
  return FRAME.test(line);
}

/** `message` may hold lines that look like frames, so it is looked for first. */
export function splitStack(stack: string, message: string): StackText {
  const found = message ? stack.indexOf(`: ${message}\n`) : -1;
  const at =
    found < 0 && message && stack.endsWith(`: ${message}`) ? stack.length - message.length - 2 : found;
  if (at >= 0) {
    const excerpt = stack.slice(0, Math.max(0, stack.lastIndexOf("\n", at))).trimEnd();
    return { excerpt, message, rest: stack.slice(at + message.length + 3).split("\n") };
  }
  const lines = stack.split("\n");
  const first = lines.findIndex(isFrame);
  const head = lines.splice(0, first < 0 ? lines.length : first).join("\n");
  return { excerpt: "", message: head.replace(/^[\w$.]*(?: \[\w+\])?(?:: |$)/, ""), rest: lines };
}

/** The lines below the heading, with each run of Node's own frames folded into a count. */
export function foldFrames(rest: string[], ellipsis: string): string[] {
  const lines: string[] = [];
  let run = 0;
  for (const line of rest.filter((text) => text.trim())) {
    run = lines.length > 0 && isFrame(line) && INTERNAL.test(line) ? run + 1 : 0;
    if (run > 1) lines[lines.length - 1] = `  ${ellipsis} ${run} frames in Node`;
    else lines.push(isFrame(line) ? `  ${escapeLine(line.trim())}` : escapeLine(line.trimEnd()));
  }
  return lines;
}

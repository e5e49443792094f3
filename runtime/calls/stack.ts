import { host } from "../host/index.js";
import type { StackFrame } from "../host/host.js";
import { frameText } from "../host/stack.js";
import type { Entry } from "../output/entry.js";
import { print } from "../output/print.js";
import { leaf, note } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import { createForm } from "./form.js";
import { $probe } from "./probe.js";
import { entriesOf, last } from "./values.js";

const MOST_LINES = 20;
const MOST_OWNERS = 3;

/** The dependency that a file belongs to, or `Node`. The project's own files have none. */
function ownerOf(file: string): string | undefined {
  if (/^(?:node|ext|internal):/.test(file)) return "Node";
  const parts = file.split(/(?:^|[\\/])node_modules[\\/](?:\.vite\/deps\/)?/);
  return parts.length > 1 ? /^(?:@[^\\/]+[\\/])?[^\\/?]+/.exec(parts.at(-1) ?? "")?.[0] : undefined;
}

/** A line for each of the project's frames. Each run of other frames is counted, and so is a recursion. */
function linesOf(frames: StackFrame[]): Entry["description"][] {
  const runs: { text: string; count: number; owners: Set<string> }[] = [];
  for (const given of frames) {
    // A dependency's frames are only counted, so their files are not read.
    const frame = ownerOf(given.file ?? "") ? given : host.originalFrame(given);
    const owner = ownerOf(frame.file ?? "");
    const place = frameText(frame);
    const name = frame.function
      ?.replace(/^(?:Object|Module)\.|^[\w$.]*<anonymous>$/g, "")
      .replace("<anonymous>", "");
    const text = owner ? "" : escapeLine(name ? `at ${name} (${place})` : `at ${place}`);
    if (runs.at(-1)?.text !== text) runs.push({ text, count: 0, owners: new Set() });
    const run = runs.at(-1) as (typeof runs)[number];
    run.count++;
    if (owner) run.owners.add(owner);
  }
  const lines = runs.slice(0, MOST_LINES).map(({ text, count, owners }) => {
    if (text) return leaf(count > 1 ? `${text} × ${count}` : text, "plain", "frame");
    const names =
      [...owners].slice(0, MOST_OWNERS).join(", ") + (owners.size > MOST_OWNERS ? " and others" : "");
    return note(escapeLine(`… ${count} frame${count === 1 ? "" : "s"} in ${names}`));
  });
  const rest = runs.slice(MOST_LINES).reduce((sum, { count }) => sum + count, 0);
  return rest > 0 ? [...lines, note(`… ${rest} more frames`)] : lines;
}

export const stackForm = createForm({
  name: "dbg.stack",
  run(site, args, _hasPlugin, callee) {
    // The first frame is the call itself, whose place the record has already. A probe's own frames are above `$probe`.
    const callers = host
      .frames(site.probe ? $probe : callee)
      .filter(({ file }) => file)
      .slice(1);
    print(site, (output) => [
      ...(args.length > 0
        ? entriesOf("dbg", site, args, output)
        : [
            {
              description: note(callers.length > 0 ? "called from" : "no callers"),
              view: "message",
            } as const,
          ]),
      ...linesOf(callers).map((description): Entry => ({ description, view: "message", isDetail: true })),
    ]);
  },
  result: last,
  passesThrough: true,
});

import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { host } from "../../runtime/host/index.js";
import type { Context } from "../../runtime/output/context.js";
import { innermostIn, processTest, Test } from "./test.js";

// Which test the running code belongs to. Mostly that is the test that started it, but a server, a queue or a pool that
// was started earlier works for whichever test is running.

const MOST_CALLERS = 20;

const leftovers = new WeakSet<Test>();

/**
 * Whether some work that an earlier test has left running is likely to serve this one. With a queue, a call that has ended,
 * such as `enqueue`, started the work, and this test has called into the same file.
 */
function isSharedWith(test: Test, from: TreeCall | undefined): boolean {
  const files = new Set<string | undefined>();
  for (let call = from, left = MOST_CALLERS; call && left-- > 0; call = call.parent)
    if (call.state === "ended" && call.site.file !== test.info.file) files.add(call.site.file);
  if (files.size > 0) for (const site of test.tree.counters.keys()) if (files.has(site.file)) return true;
  return false;
}

function runningIn(outer: Test): Test {
  const candidates = innermostIn(outer);
  if (candidates.length === 1) return candidates[0] as Test;
  const shared =
    candidates.find(({ concurrent }) => concurrent)?.concurrent ?? new Test("suite", undefined, [], outer);
  for (const test of candidates) test.concurrent ??= shared;
  return shared;
}

export function findTest({ owner, call }: Context): Test {
  const starter = owner as Test | undefined;
  if (starter?.isOpen && !leftovers.has(starter))
    return starter.children.size === 0 ? starter : runningIn(starter);
  const running = runningIn(processTest);
  if (
    !starter ||
    starter.isShared ||
    starter.info.kind === "request" ||
    running === processTest ||
    host.isAnswering()
  )
    return running;
  if (isSharedWith(running, call as TreeCall | undefined)) {
    running.hasAdopted = true;
    return running;
  }
  if (!running.leftovers) {
    running.leftovers = Object.assign(new Test("test", undefined, [], running), { title: undefined });
    running.leftovers.tree.isRarelyShown = true;
    leftovers.add(running.leftovers);
  }
  return running.leftovers;
}

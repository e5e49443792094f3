import { withoutMocks } from "../../protocol/builtins.js";
import { runFolder, send } from "../../protocol/channel.js";
import type { BusyFrame, Snapshot } from "../../protocol/events.js";
import { runOutside } from "../../runtime/output/context.js";
import { currentOwner } from "../../runtime/output/owner.js";
import { isPrinting, safely } from "../../runtime/output/print.js";
import { HOLDS_RECORDS, OUTER_TEST, PROCESS_ID } from "../runners/identity.js";
import { sendPassed } from "../runners/passed.js";
import { reportSettings } from "../runners/publish.js";
import { recordingOf } from "../runners/recording.js";
import { hasAnswered, serving } from "../runners/requests.js";
import { innermostIn, openRequests, processTest, type Test } from "../runners/test.js";
import { describeFrame } from "./frames.js";
import { followHandles, liveHandles } from "./handles.js";
import { HOOK, type PausedFrame } from "./shared.js";
import { beat, checkForDebugger, hasWatchdog } from "./watchdog.js";

// A signal ends a process at once, and a listener for it would keep Ctrl-C from ending an endless loop. So a process that
// is slow says what it is doing in advance, and the judge prints the last such snapshot if the process is interrupted.

const TICK = 250;
/** In ticks: a test is first described at this age, and again each time that its age has doubled. */
const SLOW = 4;
const MOST_TESTS = 5;

const ages = new WeakMap<Test, number>();
let frames: BusyFrame[] = [];
/** Tells the last snapshot from the next. */
let lastKey = "";

function sendSnapshot(tests: Test[], rest: Partial<Snapshot>, onlyOpen = false): void {
  const recorded = (HOLDS_RECORDS ? tests.slice(0, MOST_TESTS) : []).map((test) => ({
    ...test.info,
    recording: recordingOf(test, { onlyOpen }),
  }));
  send({
    type: "snapshot",
    process: PROCESS_ID,
    snapshot: { tests: recorded, ...rest, settings: reportSettings() },
  });
}

/** The watchdog calls this in the paused thread: once for each frame, and then with the seconds that it has been busy. */
function whilePaused(given: PausedFrame | number, ...scopes: object[]): void {
  safely(() =>
    withoutMocks(() => {
      if (typeof given !== "number") return void frames.push(...[describeFrame(given, scopes) ?? []].flat());
      lastKey = "busy";
      sendSnapshot([(currentOwner() as Test | undefined) ?? processTest], {
        busy: { seconds: given, frames },
      });
      frames = [];
    }),
  );
}

let [ticks, lastTickAt] = [0, 0];

function describeProcess(): void {
  const open = [...innermostIn(processTest).filter((test) => test !== processTest), ...openRequests];
  for (const test of open) ages.set(test, (ages.get(test) ?? 0) + 1);
  const slow = open.filter((test) => (ages.get(test) as number) >= SLOW && !hasAnswered(test));
  const { hasServed } = serving;
  const isIdle = HOLDS_RECORDS && processTest.children.size === 0 && ++ticks >= SLOW / 2;
  const handles = isIdle ? liveHandles().filter(({ isServer }) => isServer || !hasServed) : undefined;
  const isWaiting = isIdle && !hasServed && processTest.tree.open > 0;
  const key = JSON.stringify([
    slow.map((test) => [test.info.id, Math.floor(Math.log2(ages.get(test) as number))]),
    handles?.length ? handles : 0,
    isWaiting && processTest.tree.calls.findLast(({ state }) => state === "waiting")?.site,
    hasServed,
  ]);
  if (key !== lastKey) sendSnapshot(isWaiting ? [processTest] : slow, { handles, hasServed }, isWaiting);
  lastKey = key;
}

function tick(): void {
  if (hasWatchdog() || processTest.tree.calls.length > 0) {
    beat();
    checkForDebugger();
  }
  // After a long gap, the watchdog may have sent a snapshot that is no longer true.
  if (process.uptime() - lastTickAt > 1) lastKey = "";
  lastTickAt = process.uptime();
  sendPassed();
  if (!isPrinting()) safely(describeProcess);
}

/** A runner's own process gets its watchdog only once it starts a test. */
export function followHangs(startsWatchdog: boolean): void {
  // A process that a test has started is a part of that test.
  if (!runFolder() || OUTER_TEST) return;
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: whilePaused, configurable: true });
  runOutside(() => setInterval(tick, TICK).unref());
  if (HOLDS_RECORDS) followHandles();
  if (startsWatchdog) beat();
}

import { withoutMocks } from "../../protocol/builtins.js";
import { runFolder, send } from "../../protocol/channel.js";
import type { Snapshot } from "../../protocol/events.js";
import { runOutside } from "../../runtime/output/context.js";
import { currentOwner } from "../../runtime/output/owner.js";
import { isPrinting, safely } from "../../runtime/output/print.js";
import { masking } from "../../runtime/secrets/mask.js";
import { thisProcess } from "../runners/this-process.js";
import { sendPassed } from "../runners/passed.js";
import { reportSettings } from "../runners/publish.js";
import { recordingOf } from "../runners/recording.js";
import { hasAnswered } from "../requests/server.js";
import { innermostIn, openRequests, processTest, type Test } from "../runners/test.js";
import { describeFrame } from "./frames.js";
import { followHandles, liveHandles } from "./handles.js";
import { HOOK, type PausedFrame } from "./shared.js";
import { beat, checkForDebugger, hasWatchdog } from "./watchdog.js";

// A signal ends a process at once. So a process that is slow, but free to run a timer, says what it is doing in advance.
// The judge prints the last such snapshot if the process is interrupted. A busy one is left to the watchdog.

const TICK = 250;
/** In ticks: a test is first described at this age, and again each time that its age has doubled. */
const SLOW = 4;
const MOST_TESTS = 5;

const ages = new WeakMap<Test, number>();
const paused: [PausedFrame, scopes: object[]][] = [];
/** `lastKey` is the key of the last snapshot, so that a duplicate is not sent. */
const state = { lastKey: "", idleTicks: 0 };

function sendSnapshot(tests: Test[], rest: () => Partial<Snapshot>, onlyOpen = false): void {
  const recorded = tests.filter(({ keepsCalls }) => keepsCalls).slice(0, MOST_TESTS);
  const snapshot = masking(() => ({
    tests: recorded.map((test) => ({ ...test.info, recording: recordingOf(test, { onlyOpen }) })),
    ...rest(),
    settings: reportSettings(),
  }));
  send({ type: "snapshot", process: thisProcess.id, snapshot });
}

/** The watchdog calls this in the paused thread: first with `null`, then once for each frame, and then with none. */
function whilePaused(frame?: PausedFrame | null, ...scopes: object[]): void {
  safely(() =>
    withoutMocks(() => {
      if (frame) return void paused.push([frame, scopes]);
      state.lastKey = "";
      const frames = frame === null ? undefined : paused.splice(0);
      sendSnapshot([(currentOwner() as Test | undefined) ?? processTest], () => ({
        frames: frames?.flatMap((own) => describeFrame(...own) ?? []),
      }));
    }),
  );
}

function describeProcess(): void {
  const open = [...innermostIn(processTest).filter((test) => test !== processTest), ...openRequests];
  for (const test of open) ages.set(test, (ages.get(test) ?? 0) + 1);
  const slow = open.filter((test) => (ages.get(test) as number) >= SLOW && !hasAnswered(test));
  const { hasServed } = thisProcess;
  const isIdle =
    thisProcess.config.failed && processTest.children.size === 0 && ++state.idleTicks >= SLOW / 2;
  const all = isIdle ? liveHandles() : undefined;
  // The sockets and timers of a server that is at work come and go.
  const servers = all?.filter(({ kind }) => kind === "server");
  const handles = hasServed && servers?.length ? servers : all;
  const isWaiting = isIdle && !hasServed && processTest.tree.open > 0;
  const key = JSON.stringify([
    slow.map((test) => [test.info.id, Math.floor(Math.log2(ages.get(test) as number))]),
    handles?.length ? handles : 0,
    isWaiting && processTest.tree.calls.findLast(({ state }) => state === "waiting")?.site,
    hasServed,
  ]);
  if (key !== state.lastKey)
    sendSnapshot(isWaiting ? [processTest] : slow, () => ({ handles, hasServed }), isWaiting);
  state.lastKey = key;
}

function tick(): void {
  if (hasWatchdog() || processTest.tree.calls.length > 0) {
    beat();
    checkForDebugger();
  }
  sendPassed();
  if (!isPrinting()) safely(describeProcess);
}

/** A runner's own process gets its watchdog only once it starts a test. */
export function followHangs(startsWatchdog: boolean): void {
  // A process that a test has started is a part of that test.
  if (!runFolder() || thisProcess.outerTest) return;
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: whilePaused, configurable: true });
  runOutside(() => setInterval(tick, TICK).unref());
  if (thisProcess.config.failed) followHandles();
  if (startsWatchdog) beat();
}

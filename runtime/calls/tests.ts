import type { Findings, HeldRecord, OpenTest, Tests } from "../../syntax/probes/failed.js";
import { countedText, openGates, talliesOf } from "../call-tree/budget.js";
import { treeEntry } from "../call-tree/record.js";
import { treeOf } from "../call-tree/recorder.js";
import { host } from "../host/index.js";
import { flush } from "../output/exit.js";
import { enterFrame, runIn } from "../output/frame.js";
import { currentOutput, send } from "../output/output.js";
import { safely } from "../output/print.js";
import { prepare } from "../output/record.js";
import { closeTest, openTest } from "../output/open-tests.js";
import { asTest, currentTest, Test } from "../output/test.js";
import { note } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import { foldedText } from "../trace/lines.js";
import type { Entry } from "../output/entry.js";
import type { Site } from "../../syntax/sites/site.js";

// What the adapter of a test runner is given, under `--failed`.

/** A record of our own, as it would have waited. */
function recordOf(site: Site, entry: Entry): HeldRecord[] {
  const holder = new Test(undefined, false);
  asTest(holder, prepare(site, [entry], currentOutput()));
  return holder.records;
}

const remark = (text: string): HeldRecord[] =>
  recordOf({}, { description: note(` ${text}`), view: "message", hasPlaces: true });

function heldBy({ records, gap }: Test): HeldRecord[] {
  return gap.count > 0
    ? records.toSpliced(gap.at, 0, ...remark(foldedText(gap.count, "record")))
    : [...records];
}

function findingsOf(test: Test): Findings {
  const { unsorted } = test;
  const all = unsorted ? [test, unsorted] : [test];
  const records = all.flatMap(heldBy);
  const calls = all.flatMap((own) => treeOf(own).calls).sort((a, b) => a.startedAt - b.startedAt);
  const counted = countedText(all.flatMap((own) => [...talliesOf(own)]));
  const isMixed = unsorted !== undefined && unsorted.records.length + treeOf(unsorted).calls.length > 0;
  if (!calls[0]) return { records, isMixed, place: undefined };
  const { entry, place } = treeEntry(
    calls,
    currentOutput(),
    1,
    counted && `… only counted, to keep the test fast: ${counted}`,
  );
  return { records: [...records, ...recordOf(calls[0].site, entry)], isMixed, place };
}

class Handle implements OpenTest {
  constructor(readonly test: Test) {}

  enter(isInHook?: () => boolean): void {
    if (isInHook) this.test.isInHook = isInHook;
    enterFrame({ test: this.test });
  }

  run<T>(work: () => T): T {
    return runIn({ test: this.test }, work);
  }

  peek(): Findings | undefined {
    let findings: Findings | undefined;
    openGates();
    safely(() => (findings = findingsOf(this.test)));
    return findings;
  }

  end(isWanted: boolean): Findings | undefined {
    const { test } = this;
    if (!test.isOpen) return undefined;
    openGates();
    for (const own of isWanted ? [test, test.unsorted] : [])
      if (own) safely(() => asTest(own, () => runIn({}, flush)));
    const findings = isWanted ? this.peek() : undefined;
    treeOf(test).release();
    closeTest(test);
    return findings;
  }
}

const handles = new WeakMap<Test, Handle>();

function report(name: string, { records, isMixed }: Findings): string {
  const output = currentOutput();
  const { paint, settings } = output;
  const named = (json = "{}"): string => `{"test":${escapeLine(JSON.stringify(name))},${json.slice(1)}`;
  const all = records.length > 0 ? records : remark("nothing was recorded in it");
  const texts = all.map(({ text, json }) => (settings.format === "json" ? `${named(json)}\n` : text));
  if (typeof settings.output === "function") {
    all.forEach(({ json }, index) => send(texts[index] as string, named(json), () => [], output));
    return "";
  }
  const mixed = isMixed ? paint("note", " (with what may be the work of tests that ran beside it)") : "";
  const heading =
    settings.format === "json" ? "" : `${paint("error", "FAILED")} ${escapeLine(name)}${mixed}\n`;
  return settings.enabled ? heading + texts.join("") : "";
}

export const tests: Tests = {
  start(parent, isShared) {
    openGates();
    const handle = new Handle(openTest((parent as Handle | undefined)?.test, isShared));
    handles.set(handle.test, handle);
    return handle;
  },
  current: () => handles.get(currentTest() as Test),
  report,
  isForStderr: () => currentOutput().settings.output === "stderr",
  write: (text, isForStderr) =>
    (isForStderr ? host.open("stderr", false) : currentOutput().channel).write(text),
};

import type { Site } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { warn } from "../host/warn.js";
import { stopInDebugger, untouching, type Output } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { escapeLine } from "../render/escape.js";
import { settings } from "../output/settings.js";
import { note } from "../render/description.js";
import { thrownText } from "../inspect/core/hooks.js";
import { startWalk } from "../inspect/start.js";
import { isOn, print } from "../output/print.js";
import { siteOf } from "../output/sites.js";
import { createForm, type Form } from "./form.js";
import { remark, StepRecorder } from "./step-recorder.js";
import { entryFor, last, sourcesOf } from "./values.js";

/** Prints an expression's outcome. `details` are its steps, with how it ended if that was early. */
type Report = (
  site: Site,
  details: (output: Output) => Entry[],
  outcome: { value: unknown } | undefined,
) => void;

let hasAskedForPlugin = false;

function withHeading([first, ...rest]: Entry[]): Entry[] {
  return first ? [{ ...first, isDetail: false }, ...rest] : [];
}

const reportSteps: Report = (site, details) => print(site, (output) => withHeading(details(output)));

const reportCheck: Report = (site, details, outcome) => {
  const condition = site.args?.[0]?.text;
  if (typeof outcome?.value === "function")
    warn(
      `dbg.check(${condition ?? "…"}) at ${site.file}:${site.line} was given a function, which always passes. Did you mean to call it?`,
    );
  if (outcome?.value) return;
  const heading = `check ${outcome ? "failed" : "did not finish"}${condition ? `: ${escapeLine(condition)}` : ""}`;
  print(site, (output) => withHeading([remark(heading), ...details(output)]));
  const onFail = outcome && settings().onFail;
  if (onFail === "throw") throw new Error(heading);
  if (onFail === "debugger") stopInDebugger();
  if (onFail === "exit") host.exit(1);
};

/** The arguments as they are, for a call that the plugin did not take apart. */
function finalValues(site: Site, args: unknown[], hasPlugin: boolean, output: Output): Entry[] {
  const sources = sourcesOf(site.args, args.length);
  const entries = args.map((value, index): Entry => {
    const text = sources[index]?.text;
    const walk = startWalk(untouching(output), output.bytes / args.length);
    return { ...entryFor(text && escapeLine(text), walk.fit(walk.describe(value)), output), isDetail: true };
  });
  if (hasPlugin || hasAskedForPlugin) return entries;
  hasAskedForPlugin = true;
  const advice = "(steps need the plugin: run with --import dbg-scan/register, or add it to your build)";
  return [...entries, { description: note(advice), view: "message", isDetail: true }];
}

/**
 * The recorder for an expression with `await` or `yield`, which cannot move into a function. The plugin writes
 * `[r.value = expression] = r`: destructuring closes its iterator on a throw, like a `finally` inside an expression.
 */
class SuspendableRecorder extends StepRecorder {
  declare value: unknown;

  constructor(
    private readonly site: Site,
    private readonly report: Report | undefined,
  ) {
    super(site, report !== undefined);
  }

  [Symbol.iterator](): Iterator<undefined> {
    return {
      next: () => ({ done: false, value: undefined }),
      return: () => {
        // Code compiled to ES5 closes the iterator before the expression starts, when there are no steps yet.
        const isCutShort = !Object.hasOwn(this, "value") && this.entries.length > 0;
        if (isCutShort) this.report?.(this.site, () => this.maskedEntries("threw or was stopped"), undefined);
        return { done: true, value: undefined };
      },
    };
  }

  end(): unknown {
    this.report?.(this.site, () => this.maskedEntries(), { value: this.value });
    return this.value;
  }
}

function stepForm(name: string, report: Report, result: (args: unknown[]) => unknown): Form {
  const form = createForm({
    name,
    run: (site, args, hasPlugin) =>
      report(site, (output) => finalValues(site, args, hasPlugin, output), { value: result(args) }),
    result,
    passesThrough: true,
  });
  return Object.assign(form, {
    $trace(json: string, evaluate: (recorder: StepRecorder) => unknown): unknown {
      const site = siteOf(json);
      if (!isOn(site)) return evaluate(new StepRecorder(site, false));
      const recorder = new StepRecorder(site, true);
      let value: unknown;
      try {
        value = evaluate(recorder);
      } catch (error) {
        report(site, () => recorder.maskedEntries(`threw ${thrownText(error)}`), undefined);
        throw error;
      }
      report(site, () => recorder.maskedEntries(), { value });
      return value;
    },
    $start(json: string): SuspendableRecorder {
      const site = siteOf(json);
      return new SuspendableRecorder(site, isOn(site) ? report : undefined);
    },
  });
}

export const stepsForm = stepForm("dbg.steps", reportSteps, last);
export const checkForm = stepForm("dbg.check", reportCheck, (args) => args[0]);

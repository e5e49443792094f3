import type { Callback, Outline, Site, Statement } from "../../syntax/sites/site.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { isOn } from "../output/print.js";
import { Steps } from "./steps.js";
import { QuietRecorder } from "./quiet-recorder.js";
import type { Recorder, RowRecorder, Setting } from "./recorder.js";
import { Run } from "./run.js";
import { activeRecorder, StatementRecorder } from "./statement-recorder.js";

// Gives each call of a traced function, or of its callbacks, the recorder that suits it.

/** Reading the stack is most of what a short call costs, so past this many in a row the caller is left out. */
const MOST_CALLERS = 10_000;

const callbackSites = new WeakMap<Statement, Site>();

function callbackSite(enclosing: Site, statement: Statement): Site {
  const { line, callback } = statement;
  if (!callbackSites.has(statement))
    callbackSites.set(statement, {
      ...enclosing,
      line: line || undefined,
      column: callback?.column || undefined,
      function: callback?.name,
      enclosing: enclosing.function ?? "",
      sourceLine: undefined,
    });
  return callbackSites.get(statement) as Site;
}

/** The nearest of a call and those that made it which is in the middle of a statement, and has not been printed. */
function openEnclosing(recorder: Recorder): Recorder | undefined {
  return recorder.takesCallbacks ? recorder : recorder.callback && openEnclosing(recorder.callback.creator);
}

function runningRecorder(): Recorder | undefined {
  const active = activeRecorder();
  return active?.run.root.isOpen && active.steps.isOpen && !active.run.isDetail ? active : undefined;
}

/** A call with no parent is the first of a new run. */
function settingFor(steps: Steps, parent: Recorder | undefined, callback?: Setting["callback"]): Setting {
  return { steps, run: parent?.run ?? new Run(steps, steps.site.isDetail), parent, callback, startCallback };
}

function startCallback(creator: Recorder, id: number, values: unknown[]): Recorder | undefined {
  const { site, outline } = creator.steps;
  if (!isOn(site)) return undefined;
  const statement = outline.statements[id] as Statement;
  const head = statement.callback as Callback;
  const enclosing = creator.callback?.enclosing ?? creator;
  const steps = new Steps(callbackSite(enclosing.steps.site, statement), outline);
  const above = openEnclosing(creator);
  if (!above && site.isDetail) return undefined;
  const loop = above?.rows.callsOf(id, !head.hasBraces);
  const setting = settingFor(steps, above ?? runningRecorder(), {
    head,
    statement,
    enclosing,
    creator,
    loop,
  });
  const recorder = loop?.isSparse ? new QuietRecorder(setting, values) : new StatementRecorder(setting);
  loop?.start(steps);
  steps.origin = () =>
    `made in ${enclosing.steps.site.function ?? "the code"} at ${[site.file, statement.line].filter(Boolean).join(":")}`;
  if (!loop?.isSparse)
    steps.call.parameters = recorder.variables.startCallback(statement, values, above?.variables);
  if (!head.hasBraces) recorder.rows.moveTo(id);
  else if (loop) recorder.rows.addHeading(steps.call.parameters, id);
  recorder.become("running");
  return recorder;
}

export function startTrace(site: Site, values: unknown[], callee: Callable, row?: RowRecorder): object {
  const outline = site.outline as Outline;
  const steps = new Steps(site, outline, row);
  const recorder = new StatementRecorder({
    ...settingFor(steps, site.isDetail ? undefined : runningRecorder()),
    row,
  });
  const { root, burst } = recorder.run;
  const caller =
    root === steps && outline.isGuarded && !site.isDetail && burst.calls < MOST_CALLERS
      ? host.noteCaller(callee)
      : undefined;
  steps.origin = caller && (() => caller()?.replace(/^/, "called at "));
  steps.call.parameters = recorder.variables.start(values);
  recorder.become("running");
  return recorder;
}

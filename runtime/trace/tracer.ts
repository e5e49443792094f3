import type { Callback, Outline, Site, Statement } from "../../syntax/sites/site.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { currentOwner } from "../output/owner.js";
import { isOn } from "../output/print.js";
import { Steps } from "../kept/steps.js";
import { QuietRecorder } from "./quiet-recorder.js";
import type { Recorder, Setting } from "./recorder.js";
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

/** The traced call that a call at `site` is shown inside. In a report, each place has records of its own, and so a share of the lines. */
function runningRecorder(site: Site): Recorder | undefined {
  const active = activeRecorder();
  if (site.probe?.place !== active?.steps.site.probe?.place && currentOwner()?.holdsRecords) return undefined;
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
  const setting = settingFor(steps, above ?? runningRecorder(site), {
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
    steps.parameters = recorder.variables.startCallback(statement, values, above?.variables);
  if (!head.hasBraces) recorder.rows.moveTo(id);
  else if (loop) recorder.rows.addHeading(steps.parameters, id);
  recorder.become("running");
  return recorder;
}

export function startTrace(site: Site, values: unknown[], callee: Callable): Recorder {
  const outline = site.outline as Outline;
  const steps = new Steps(site, outline);
  const recorder = new StatementRecorder(
    settingFor(steps, site.isDetail ? undefined : runningRecorder(site)),
  );
  const { root, burst } = recorder.run;
  const caller =
    root === steps && outline.isGuarded && !site.isDetail && burst.calls < MOST_CALLERS
      ? host.noteCaller(callee)
      : undefined;
  steps.origin = caller && (() => caller()?.replace(/^/, "called at "));
  steps.parameters = recorder.variables.start(values);
  recorder.become("running");
  return recorder;
}

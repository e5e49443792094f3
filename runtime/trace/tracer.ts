import type { Callback, Outline, Site, Statement } from "../../syntax/sites/site.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { isOn } from "../output/print.js";
import { Call } from "./events.js";
import { QuietRecorder } from "./quiet-recorder.js";
import type { Recorder, Setting } from "./recorder.js";
import { startRun } from "./schedule.js";
import { activeRecorder, StatementRecorder } from "./statement-recorder.js";

// Gives each call of a traced function, or of its callbacks, the recorder that suits it.

/** Reading the stack is most of what a short call costs, so past this many in a row the caller is left out. */
const MOST_CALLERS = 10_000;

const callbackSites = new WeakMap<Statement, Site>();

function callbackSite(maker: Site, statement: Statement): Site {
  const { line, callback } = statement;
  if (!callbackSites.has(statement))
    callbackSites.set(statement, {
      ...maker,
      line: line || undefined,
      column: callback?.column || undefined,
      function: callback?.name,
      sourceLine: undefined,
    });
  return callbackSites.get(statement) as Site;
}

/** The nearest of a call and those that made it which is in the middle of a statement, and has not been printed. */
function openMaker(recorder: Recorder): Recorder | undefined {
  return recorder.takesCallbacks ? recorder : recorder.callback && openMaker(recorder.callback.creator);
}

function runningRecorder(): Recorder | undefined {
  const active = activeRecorder();
  return active?.run.root.isOpen && active.call.isOpen ? active : undefined;
}

/** A call with no parent is the first of a new run. */
function settingFor(call: Call, parent: Recorder | undefined, callback?: Setting["callback"]): Setting {
  return { call, run: parent?.run ?? startRun(call), parent, callback, startCallback };
}

function startCallback(creator: Recorder, id: number, values: unknown[]): Recorder | undefined {
  const { site, outline } = creator.call;
  if (!isOn(site)) return undefined;
  const statement = outline.statements[id] as Statement;
  const head = statement.callback as Callback;
  const maker = creator.callback?.maker ?? creator;
  const call = new Call(callbackSite(maker.call.site, statement), outline);
  const above = openMaker(creator);
  const loop = above?.rows.callsOf(id, !head.hasBraces);
  const setting = settingFor(call, above ?? runningRecorder(), { head, statement, maker, creator, loop });
  const recorder = loop?.isSparse ? new QuietRecorder(setting, values) : new StatementRecorder(setting);
  loop?.start(call);
  call.origin = () =>
    `made in ${maker.call.site.function ?? "the code"} at ${[site.file, statement.line].filter(Boolean).join(":")}`;
  if (!loop?.isSparse)
    call.parameters = recorder.variables.startCallback(statement, values, above?.variables);
  if (!head.hasBraces) recorder.rows.moveTo(id);
  else if (loop) recorder.rows.addHeading(call.parameters, id);
  recorder.become("running");
  return recorder;
}

export function startTrace(site: Site, values: unknown[], callee: Callable): object {
  const outline = site.outline as Outline;
  const call = new Call(site, outline);
  const recorder = new StatementRecorder(settingFor(call, runningRecorder()));
  const { root, burst } = recorder.run;
  const caller =
    root === call && outline.isGuarded && burst.calls < MOST_CALLERS ? host.noteCaller(callee) : undefined;
  call.origin = caller && (() => caller()?.replace(/^/, "called at "));
  call.parameters = recorder.variables.start(values);
  recorder.become("running");
  return recorder;
}

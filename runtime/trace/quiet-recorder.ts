import { Recorder, type CallbackCall, type Setting } from "./recorder.js";

const NO_VALUES: unknown[] = [];

/** Records a callback with no braces, while the function that made it is running. A call is shown only if it throws, or gives `NaN` or a new type. */
export class QuietRecorder extends Recorder {
  /** Its arguments, which are described only if it turns out to be shown. */
  #values: unknown[];

  constructor(setting: Setting, values: unknown[]) {
    super(setting, false);
    this.#values = values;
  }

  protected get isShown(): boolean {
    return this.steps.isKept;
  }

  get takesCallbacks(): boolean {
    return false;
  }

  protected noteVariables(): void {}

  protected noteChoice(): void {}

  way(): void {}

  protected submit(): void {
    const { steps, run } = this;
    const values = this.#values;
    this.#values = NO_VALUES;
    if (!steps.isKept) return;
    steps.parameters = this.variables
      .startCallback((this.callback as CallbackCall).statement, values, undefined)
      .filter(({ kind }) => kind === "parameter");
    this.rows.addHeading(steps.parameters);
    if (!run.root.isOpen) run.noteEnd(this);
  }
}

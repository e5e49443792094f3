/** What the runtime is told about a call. The plugin writes it into the call as JSON. */
export interface Site {
  file?: string;
  line?: number;
  column?: number;
  function?: string;
  /** The call's first line as it was typed. */
  sourceLine?: string;
  args?: Argument[];
  /** Variables that a template names. The call passes a reader for each, ahead of its own arguments. */
  captures?: string[];
  steps?: Step[];
}

export interface Argument {
  text: string;
  /** It is a string literal. */
  message?: true;
  spread?: true;
  /** The form that prints it, when a view has joined the call. */
  form?: string;
  /** It is the first argument of a joined `dbg.as`. */
  how?: true;
}

/** A part of the expression given to `dbg.steps` or `dbg.check`. */
export interface Step {
  /** A step with no text is recorded, but not shown. */
  text?: string;
  /** The step that this one is a part of. */
  parent?: number;
  /** For a property read, the step that gave the object, and the key if the text tells it. */
  object?: number;
  key?: string;
}

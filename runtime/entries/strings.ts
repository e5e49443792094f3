import { host } from "../host/index.js";
import { OPTIONS, type Settings } from "../output/options.js";
import { DEFAULT_WIDTH } from "../output/output.js";
import { cutToSize } from "../render/cut.js";
import { plain } from "../render/paint.js";
import { isUncut, isView, renderIn } from "../render/view.js";
import { DEFAULTS, readOption } from "../output/settings.js";
import { formatMessage } from "../inspect/templates/format-message.js";
import type { InspectOptions } from "../types.js";
import type { WalkOptions } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";
import { describeIn } from "../inspect/views.js";
import { warn } from "../host/warn.js";

// These return strings for the program to use, so neither the environment nor `dbg.configure` changes them.
const LIMITS: WalkOptions = { ...DEFAULTS, methods: "always", width: DEFAULT_WIDTH, lines: Infinity };

export function inspect(value: unknown, options?: InspectOptions): string {
  // `values.map(inspect)` passes an index.
  const { view, state, ...layout } = typeof options === "object" ? { ...options } : ({} as InspectOptions);
  const limits: WalkOptions & { color?: boolean } = { ...LIMITS };
  for (const [name, given] of Object.entries(layout)) {
    if (!Object.hasOwn(OPTIONS, name)) warn(`inspect has no option "${name}".`);
    else if (given !== undefined)
      Reflect.set(limits, name, readOption(name as keyof Settings, given, `The option ${name}`));
  }
  if (view !== undefined && !isView(view)) warn(`inspect has no view "${String(view)}".`);
  limits.width ??= DEFAULT_WIDTH;
  const paint = limits.color ? host.open("stderr", false).paint(true) : plain;
  const description = describeIn(view, value, startWalk(limits, limits.bytes, state));
  const text = renderIn(
    view,
    description,
    { width: limits.width, paint, types: limits.types === "all" },
    limits.ascii,
  );
  return isUncut(view) ? text : cutToSize(text, limits.bytes, limits.ascii);
}

export function format(template: string, ...values: unknown[]): string {
  return formatMessage(template, values, new Map(), startWalk(LIMITS, LIMITS.bytes));
}

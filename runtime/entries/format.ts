import type { InspectOptions } from "../types.js";
import { dbg } from "./index.js";

export type { InspectOptions } from "../types.js";

const { $strings } = dbg as unknown as { $strings: typeof import("./strings.js") };

/** A value as `dbg` prints it. */
export const inspect: (value: unknown, options?: InspectOptions) => string = $strings.inspect;

/** A message as `format_dbg` prints it. `{name}` is a key of the last value. */
export const format: (template: string, ...values: unknown[]) => string = $strings.format;

import { host } from "../host/index.js";
import { warn } from "../host/warn.js";
import { thrownText } from "../inspect/core/hooks.js";
import { isPrinting } from "../output/print.js";

const failed = new Set<string>();
/** A condition may call the very function that it is on. */
let isProbing = false;

/** Runs what `--trace` or `--print` has injected: the condition, then the call. Says whether the condition held. */
export function $probe(
  place: number,
  text: string,
  condition?: () => unknown,
  call?: () => unknown,
): boolean {
  if (isProbing || isPrinting()) return false;
  let part = "condition";
  isProbing = true;
  try {
    host.notePlace(place, "reached");
    if (condition && !condition()) return false;
    host.notePlace(place, "held");
    part = "expression";
    call?.();
    return true;
  } catch (error) {
    if (!failed.has(part + text))
      warn(`${text}: the ${part} threw ${thrownText(error)}. This is said once, and the program goes on.`);
    failed.add(part + text);
    host.notePlace(place, "failed");
    return false;
  } finally {
    isProbing = false;
  }
}

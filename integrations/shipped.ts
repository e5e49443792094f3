import { findInUnit, readUnits, type Request } from "../syntax/outputs/transform.js";
import { mentionsDbg } from "../syntax/find/names.js";
import { isInNodeModules } from "../syntax/files/node-modules.js";
import { Lines } from "../syntax/read/lines.js";

/**
 * The last check of a production build, for code that reached it by a way that we do not rewrite, such as MDX.
 * A call that has its import only gets a warning. One that has none would throw, so it fails the build.
 */
export function checkShipped(
  code: string,
  { file, parseAs, options, warn = console.warn }: Request,
  advice = "Remove it by hand.",
): void {
  if (!options.strip || isInNodeModules(file) || !mentionsDbg(code)) return;
  let units;
  try {
    units = readUnits(code, parseAs ?? file);
  } catch {
    // It is not JavaScript.
    return;
  }
  for (const { kind, name, global, path } of units.flatMap((unit) => findInUnit(unit, options)[0].uses)) {
    if (kind !== "call" && kind !== "callback") continue;
    const { line, column } = new Lines(code).positionOf(path.node.start ?? 0);
    const problem = `dbg-scan: ${file}:${line}:${column}${parseAs ? " (as compiled)" : ""}: this call of ${name} was not stripped`;
    if (global) throw new Error(`${problem}, and would throw. ${advice}`);
    warn(`${problem}, so the build still needs the package. ${advice}`);
  }
}

import type { Imported, LinkedProgram, Slot } from "../../protocol/links.js";
import type { Link } from "./link.js";

// A link follows a binding: each call has its own variables, each turn of a loop has its own, and an import is its module's export.

export interface Cell {
  link: Link | undefined;
}

/** The variables of one call, or of one turn of a loop, as a closure that is made there sees them. */
export class Scope {
  readonly cells = new Map<number, Cell>();

  /** `owner` is the index of the function. A turn has none, and holds only the variables that it declares. */
  constructor(
    readonly owner: number | undefined,
    readonly outer: Scope | undefined,
  ) {}

  /** There is none if the call that declared the variable was not followed. */
  cellOf([owner, index]: Slot): Cell | undefined {
    for (let scope = this as Scope | undefined; scope; scope = scope.outer) {
      const cell = scope.cells.get(index);
      if (cell) return cell;
      if (scope.owner === owner) return scope.cells.set(index, { link: undefined }).get(index);
    }
    return undefined;
  }
}

export interface Module extends LinkedProgram {
  /** The scope of its top level, the last time that it ran. */
  top?: Scope;
}

const modules = new Map<string, Module>();
const DEEPEST_EXPORT = 20;

export const addModule = (module: Module): void => void modules.set(module.module, module);

function moduleAt(path: string): Module | undefined {
  if (!path.startsWith("*/")) return modules.get(path) ?? modules.get(`${path}/index`);
  const end = path.slice(1);
  const found = [...modules].filter(([own]) => own.endsWith(end) || own.endsWith(`${end}/index`));
  return found.length === 1 ? found[0]?.[1] : undefined;
}

/** The link of what an import stands for. */
export function exportOf([path, name]: Imported, depth = 0): Link | undefined {
  const module = depth < DEEPEST_EXPORT ? moduleAt(path) : undefined;
  if (!module) return undefined;
  if (!Object.hasOwn(module.exports, name))
    return module.stars
      .map((star) => (name === "default" ? undefined : exportOf([star, name], depth + 1)))
      .find(Boolean);
  const variable = module.exports[name] as Slot | Imported;
  return typeof variable[0] === "string"
    ? exportOf(variable as Imported, depth + 1)
    : module.top?.cellOf(variable as Slot)?.link;
}

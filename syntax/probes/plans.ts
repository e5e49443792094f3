import type * as t from "@babel/types";
import { Scopes } from "../find/scopes.js";
import type { Insertion } from "../record/insertions.js";
import { Plan } from "../record/plan.js";
import { TextEmitter } from "../record/text-emitter.js";
import { programOf, type Path } from "../tree/tree.js";
import type { CodeIndex } from "./targets.js";

/** The plan of each program in a text. A component may have several. */
export class Plans {
  readonly emitter = new TextEmitter();
  readonly #byProgram = new Map<t.Node, Plan>();

  constructor(readonly code: CodeIndex) {}

  at(path: Path): Plan {
    const program = programOf(path);
    let plan = this.#byProgram.get(program.node);
    if (!plan) {
      this.#byProgram.set(program.node, (plan = new Plan(new Scopes(program.node as t.Program))));
      // Every program with a probe has a wrapper, which is where it loads the runtime.
      plan.wrapper(program);
    }
    return plan;
  }

  emit(): Insertion[] {
    for (const plan of this.#byProgram.values()) plan.emit(this.emitter);
    return this.emitter.insertions;
  }
}

import { LIST_STEM } from "../../protocol/links.js";
import { host } from "../host/index.js";
import { sourceOf } from "../inspect/core/reflect.js";
import { UNKNOWN, type Invocation, type Link, type Operand } from "./link.js";
import { lengthOf, peek } from "./members.js";

/** The most runs of callbacks that one call remembers. The last of them is always the latest. */
const MOST_CALLBACKS = 301;
const NATIVE = "native";

const marks = new WeakMap<object, string>();

/** A function's place in the list of its file, which its source holds if we follow it. A class has those of all its methods. */
export function markOf(value: unknown): string {
  if (typeof value !== "function" || host.isProxy(value)) return "";
  let mark = marks.get(value);
  if (mark === undefined) {
    const source = sourceOf(value);
    const at = source.indexOf(`--${LIST_STEM}`);
    const own = at < 0 ? "" : source.slice(at + 2, source.indexOf("]", at) + 1);
    mark = source.startsWith("class") ? source : own || (source.endsWith("[native code] }") ? NATIVE : "");
    marks.set(value, mark);
  }
  return mark;
}

/** A call whose arguments have been evaluated. It holds their values, so only a running frame may hold it. */
export class Call {
  /** The function that is called, if that is known. */
  readonly callee: unknown;
  readonly receiver: Operand | undefined;
  readonly args: (Operand | undefined)[];
  /** The index of the first argument that is spread, or else their number. */
  readonly exact: number;
  /** The name of the built-in that is called, such as `map` or `Promise.all`. */
  readonly builtIn: string | undefined;
  /** The index of the callee in its file, if the call is written round it. */
  readonly written: number | undefined;
  /** What its callee has returned, for where no probe sees that. */
  value: unknown = UNKNOWN;
  /** Whether some function has started under it, and how many times its callback has. */
  isClaimed = false;
  turns = 0;
  /** In `[f(), g()]`, where no probe comes between two calls, the one after it. */
  next: Call | undefined = undefined;
  /** What a model of a built-in has noted before the call: the item that it will give, and those that it may. */
  picked: Link | undefined = undefined;
  items: Map<unknown, Link | undefined> | undefined = undefined;

  /** `setter` is given for an assignment that calls one. */
  constructor(
    readonly link: Link,
    [first, ...args]: (Operand | undefined)[],
    setter?: unknown,
  ) {
    const { key, keys = [] } = link.site;
    const isMethod = keys[0] === "this";
    const spread = keys.indexOf("...");
    const value = first ? first.value : UNKNOWN;
    const callee = setter ?? (isMethod ? peek(value, key) : value);
    const isNative =
      markOf(callee) === NATIVE || (isMethod && value === UNKNOWN && lengthOf(first) !== undefined);
    const isIndirect = isNative && isMethod && key === "call" && spread !== 1;
    const owner = isMethod && typeof value === "function" ? `${String(peek(value, "name"))}.` : "";
    this.callee = isIndirect ? value : callee;
    this.receiver = isMethod ? first : undefined;
    this.args = isIndirect ? args.slice(1) : args;
    this.exact = spread < 0 ? this.args.length : spread - (isIndirect ? 2 : 1);
    this.builtIn = isNative && !isIndirect ? owner + (key ?? "") : undefined;
    this.written = isMethod ? undefined : first?.link.site.function;
  }

  addCallback(run: Invocation): void {
    const runs = (this.link.callbacks ??= []);
    if (runs.push(run) > MOST_CALLBACKS) runs.splice(-2, 1);
  }
}

/** The latest of each, in the whole process. */
export const latest: {
  /** The call that the running frame is in the middle of. */
  call?: Call;
  /** The members that have no probe, and whose getters are about to run. */
  getters?: { mark: string; operand: Operand }[];
  /** What a function has just returned. */
  result?: { mark: string; link: Link };
  /** What an assertion or `dbg.why` was given. It holds until the frame that gave it goes on. */
  subject?: { frame: object; operand(): Operand | undefined };
  /** An `undefined` or a `null` that the program was about to use as an object. */
  missing?: { link: Link; key: string; at: number };
} = {};

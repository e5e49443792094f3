import type { Site } from "../../syntax/sites/site.js";
import type { Paint } from "../render/paint.js";
import type { PlaceStage } from "../../protocol/events.js";

/** The built-in kinds of object that have inner state. */
export type Kind =
  | "Map"
  | "Set"
  | "Date"
  | "RegExp"
  | "Error"
  | "Promise"
  | "WeakMap"
  | "WeakSet"
  | "Iterator"
  | "ArrayBuffer"
  | "Boxed"
  | "Arguments";

/** What only the engine can see of an object: a promise's result, a proxy's target, the entries of an iterator. */
export interface InternalSlots {
  /** The engine's words around the values, such as `<pending>`. */
  text: string;
  values: unknown[];
}

export interface OpenedProxy {
  /** What is behind any number of proxies, if that can be seen. */
  target: object | undefined;
  isRevoked: boolean;
}

/** A frame with no file is one of the engine's built-in functions, such as `Array.prototype.map`. */
export interface StackFrame {
  function?: string;
  file?: string;
  line?: number;
  column?: number;
  /** The engine's hash of the script, if no source map has been applied to the position. */
  hash?: string;
}

export interface Caller {
  site: Site;
  isCallback: boolean;
}

export interface Channel {
  /** A console that can unfold objects asks for the values themselves. */
  write(text: string, liveValues?: () => unknown[]): void;
  columns(): number | undefined;
  /** How to colour text, given the `color` setting. */
  paint(color: boolean | undefined): Paint;
}

export interface ContextStorage<T> {
  run<Result>(value: T, work: () => Result): Result;
  /** Sets the value for the rest of what is running, and for all that this starts. */
  enterWith(value: T): void;
  getStore(): T | undefined;
  disable(): void;
}

export type Callable = (...args: never[]) => unknown;

/** All that the runtime needs from the place it runs in. */
export interface Host {
  env(name: string): string | undefined;
  /** The whole environment, where it may be read. */
  variables(): Record<string, string | undefined>;
  isProduction(): boolean;
  /** Whether reading the value is known to run traps. A browser never knows. */
  isProxy(value: unknown): boolean;
  /** Gives nothing for what is no proxy, or cannot be told from an object. */
  openProxy(value: object): OpenedProxy | undefined;
  handlerOf(proxy: object): object | undefined;
  privateFields(value: object): [name: string, value: unknown][];
  kindOf(value: object): Kind | undefined;
  internalSlots(value: object, limit: number): InternalSlots | undefined;
  /** The host's own text for a value, for where `internalSlots` gives nothing. */
  inspect(value: object, depth: number): string | undefined;
  /** Where `callee`, which is the form `name`, was called from. */
  caller(callee: Callable, name: string, args: unknown[]): Caller;
  /** Notes where the function that called `callee` was itself called from, as `file:line:column`. Finding that out is left until it is asked for. */
  noteCaller(callee: Callable): () => string | undefined;
  /** Every frame above `callee`, with those of the functions that wait for it. */
  frames(callee: Callable): StackFrame[];
  /** A frame of the stack, with only what is true of the user's own source. */
  originalFrame(frame: StackFrame): StackFrame;
  /** Opens `stderr`, `stdout` or a file. Throws if it cannot. */
  open(target: string, append: boolean): Channel;
  /** Lets workers and children know that they are part of this run, if `target` is a file. */
  shareRun(target: string | undefined): void;
  thread(): { pid: number; thread: number } | undefined;
  runningTest(): string | undefined;
  /** Milliseconds since the program started, and the date. Both are real, whatever timers a test has faked. */
  now(): number;
  date(): Date;
  /** Tells the CLI how far one of its places has got. */
  notePlace(place: number, stage: PlaceStage): void;
  waitForEnter(): void;
  exit(code: number): void;
  onExit(listener: () => void): void;
  /** Hears of an error that is about to end the program, without handling it. */
  onCrash(listener: (error: unknown) => void): void;
  createContext<T>(): ContextStorage<T>;
  /** Whether what is running was started from outside, as by a request, and not by a timer or a promise. */
  isAnswering(): boolean;
  /** Calls back when a promise settles, and adds no handler to it. Says whether it can. */
  watchPromise(promise: Promise<unknown>, done: (rejected: boolean, value: unknown) => void): boolean;
}

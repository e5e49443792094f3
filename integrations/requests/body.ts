import type { Body } from "../../protocol/events.js";
import { packValue } from "../../runtime/kept/packed-value.js";
import { withoutFields } from "../../runtime/inspect/shapes/fields.js";
import { hiddenNames } from "../../runtime/inspect/shapes/registry.js";
import { startWalk } from "../../runtime/inspect/start.js";
import { currentOutput } from "../../runtime/output/output.js";
import { mask } from "../../runtime/secrets/mask.js";

/** Of a longer body, only the size is shown. */
const LONGEST = 256 * 1024;
const MOST_VALUES = 300;
const TEXT = /^text\/(?!event-stream)|json|xml|javascript|graphql|urlencoded/i;

type Method = (...args: unknown[]) => unknown;

/**
 * Gives a function that wraps a method, so that each chunk is also added to the copy for its message. A method always gets
 * the same wrapper, which has its name and its length.
 */
export function copying(copyFor: (message: object) => BodyCopy | undefined): (method: unknown) => unknown {
  const wrappers = new WeakMap<Method, Method>();
  const apply = (method: Method, message: object, args: unknown[]): unknown => {
    copyFor(message)?.add(args[0], args[1]);
    return Reflect.apply(method, message, args);
  };
  return (given) => {
    if (typeof given !== "function") return given;
    const method = given as Method;
    if (!wrappers.has(method)) {
      const wrapper = new Proxy(method, { apply });
      // A program that puts a method back gives us our own wrapper.
      wrappers.set(method, wrapper).set(wrapper, wrapper);
    }
    return wrappers.get(method);
  };
}

/** A copy of the bytes that pass through a method of a request or a response. Nothing is read from the stream. */
export class BodyCopy {
  #chunks: Buffer[] = [];
  #bytes = 0;

  add(chunk: unknown, encoding: unknown): void {
    if (typeof chunk !== "string" && !ArrayBuffer.isView(chunk)) return;
    const from = typeof encoding === "string" && Buffer.isEncoding(encoding) ? encoding : undefined;
    this.#bytes += Buffer.byteLength(chunk as string, from);
    if (this.#bytes > LONGEST) this.#chunks = [];
    else
      this.#chunks.push(
        typeof chunk === "string" ? Buffer.from(chunk, from) : Buffer.from(chunk as Uint8Array),
      );
  }

  #value(type: string): unknown {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(this.#chunks));
    if (/urlencoded/i.test(type)) return Object.fromEntries(new URLSearchParams(text));
    try {
      // A number of sixteen digits may not survive being parsed.
      return (/json/i.test(type) || /^[[{]/.test(text)) && !/[:,[] ?-?\d{16}/.test(text)
        ? JSON.parse(text)
        : text;
    } catch {
      return text;
    }
  }

  /** `type` and `encoding` are its headers. It `isStreamed` if it was still going when the connection closed. */
  pack(type = "", encoding = "identity", isStreamed = false): Body | undefined {
    const body: Body = {
      bytes: this.#bytes,
      type: type.split(";", 1)[0] || undefined,
      isStreamed: isStreamed || /event-stream/.test(type),
    };
    if (this.#bytes === 0) return undefined;
    if (body.isStreamed || this.#bytes > LONGEST || encoding !== "identity" || (type && !TEXT.test(type)))
      return body;
    try {
      const output = currentOutput();
      const value = this.#value(type);
      if (typeof value === "string" && value.includes("\0")) return body;
      const walk = Object.assign(startWalk(output, Infinity), { lines: Infinity, layout: "compact" });
      walk.progress.values = MOST_VALUES;
      return {
        ...body,
        value: packValue(mask(withoutFields(walk.describe(value), hiddenNames())), output.wantsData),
      };
    } catch {
      // It is not UTF-8.
      return body;
    }
  }
}

import { isUtf8 } from "node:buffer";
import { parse } from "node:querystring";
import { TextDecoder } from "node:util";
import type { Body } from "../../protocol/events.js";
import { packValue } from "../../runtime/kept/packed-value.js";
import { withoutFields } from "../../runtime/inspect/shapes/fields.js";
import { hiddenNames } from "../../runtime/inspect/shapes/registry.js";
import { startWalk } from "../../runtime/inspect/start.js";
import { currentOutput } from "../../runtime/output/output.js";
import { mask } from "../../runtime/secrets/mask.js";

/** Of a longer body, only the size is shown. */
const LONGEST = 256 * 1024;
const LONGEST_REASON = 8 * 1024;
const MOST_VALUES = 300;
const TEXT = /^text\/(?!event-stream)|json|xml|javascript|graphql|urlencoded/i;

/** The numbers of a JSON text, and a mark for each of its strings, in no order of their own. */
const skeletonOf = (json: string): string =>
  (json.replace(/\\./g, "").match(/"[^"]*"?|[-\d][-+.\deE]*/g) ?? [])
    .map((token) => (token[0] === '"' ? '"' : token))
    .sort()
    .join();

/** Each pair of a form. One whose escapes are no text in its `charset` stays as it was sent. */
function formIn(text: string, decoder: TextDecoder): object {
  const decodeURIComponent = (part: string): string => {
    try {
      return part.replace(/(?:%[\da-f]{2})+/gi, (bytes) =>
        decoder.decode(Buffer.from(bytes.replaceAll("%", ""), "hex")),
      );
    } catch {
      return part;
    }
  };
  return { ...parse(text, "&", "=", { maxKeys: 0, decodeURIComponent }) };
}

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
    const charset = /charset="?([\w-]+)/i.exec(type)?.[1] ?? "utf-8";
    const decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
    const text = decoder.decode(Buffer.concat(this.#chunks));
    if (/urlencoded/i.test(type)) return formIn(text, decoder);
    try {
      const value: unknown = /json/i.test(type) || (!type && /^[[{]/.test(text)) ? JSON.parse(text) : text;
      // Parsing may round a number, or drop a key that comes twice.
      return value === text || skeletonOf(JSON.stringify(value)) === skeletonOf(text) ? value : text;
    } catch {
      return text;
    }
  }

  /** The value of a short body of text, if it is one. */
  value(): unknown {
    const isShort = this.#bytes > 0 && this.#bytes <= LONGEST_REASON;
    return isShort && isUtf8(Buffer.concat(this.#chunks)) ? this.#value("") : undefined;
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
      // It is not text in its `charset`.
      return body;
    }
  }
}

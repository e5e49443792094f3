import { collect, listItems } from "./collections.js";
import { Description, group, leaf, more } from "../../render/description.js";
import type { Kind } from "../../host/host.js";
import { intrinsic, prototypesOf } from "../core/reflect.js";
import { add, hasRoom, nest, type Walk } from "../core/walk.js";

const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);
const ROW = 16;

export function typedArrayName(value: object): string | undefined {
  return intrinsic(TYPED_ARRAY, Symbol.toStringTag, value);
}

export function typedLength(value: object): number {
  return intrinsic(TYPED_ARRAY, "length", value);
}

export function isBytes(value: object, kind: Kind | undefined, walk: Walk): boolean {
  if (!ArrayBuffer.isView(value)) return kind === "ArrayBuffer";
  const element = typedArrayName(value);
  return (
    !element || prototypesOf(value).names.includes("Buffer") || (walk.dump && element.startsWith("Uint8"))
  );
}

function bytesOf(value: object): Uint8Array {
  try {
    if (!ArrayBuffer.isView(value)) return new Uint8Array(value as ArrayBuffer);
    const prototype = typedArrayName(value) ? TYPED_ARRAY : DataView.prototype;
    const read = <T>(key: string): T => intrinsic(prototype, key, value);
    return new Uint8Array(
      read<ArrayBuffer>("buffer"),
      read<number>("byteOffset"),
      read<number>("byteLength"),
    );
  } catch {
    // It has been transferred to another thread.
    return new Uint8Array();
  }
}

function hex(value: number, digits: number, walk: Walk): string {
  const text = value.toString(16).padStart(digits, "0");
  return walk.upperCase ? text.toUpperCase() : text;
}

/** `00000000  68 69 0a                                          |hi.|` */
function dumpRow(bytes: Uint8Array, offset: number, walk: Walk): string {
  const row = Array.from(bytes.subarray(offset, offset + ROW));
  const pairs = row.map((byte, index) => (index === ROW / 2 ? " " : "") + hex(byte, 2, walk)).join(" ");
  const letters = row.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".")).join("");
  return `${hex(offset, 8, walk)}  ${pairs.padEnd(ROW * 3)}  |${letters}|`;
}

function dump(bytes: Uint8Array, name: string, walk: Walk): Description {
  const rows: Description[] = [];
  while (rows.length * ROW < bytes.length && hasRoom(walk, rows.length)) {
    add(rows, leaf(dumpRow(bytes, rows.length * ROW, walk), "plain", ""), walk);
  }
  if (rows.length * ROW < bytes.length)
    rows.push(more(bytes.length - rows.length * ROW, "byte", walk.ellipsis));
  return leaf(
    `${name}(${bytes.length}) [${rows.map(({ text }) => `\n  ${text}`).join("")}\n]`,
    "plain",
    name,
  );
}

/** A Buffer, an ArrayBuffer or a DataView: `<Buffer 68 69>`. */
export function describeBytes(value: object, name: string, walk: Walk): Description {
  const bytes = bytesOf(value);
  if (walk.dump && bytes.length > 0) return dump(bytes, name, walk);
  if (walk.json || (walk.radix !== 10 && walk.radix !== 16))
    return nest(group("list", name, name), bytes.length, walk, () => listItems(bytes, bytes.length, walk));
  const head = group("list", "", name);
  head.punctuation = { open: `<${name}${bytes.length > 0 ? " " : ""}`, between: " ", close: ">" };
  return nest(head, bytes.length, walk, () =>
    collect(bytes.length, "byte", walk, (index) => {
      const byte = bytes[index] ?? 0;
      return new Description(hex(byte, 2, walk), "number", "number", byte);
    }),
  );
}

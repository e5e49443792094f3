import type { PackedValue } from "../../protocol/recording.js";
import { Description } from "../render/description.js";

// Turns a description into plain data and back, so that another process can print it.

type Key = Description["key"];
type PackedKey = string | null | { symbol: string | undefined } | PackedValue;

/** With `makerOf`, each object is packed with the number that it gives, which comes back as the description's `identity`. */
export function packValue(
  description: Description,
  withData: boolean,
  makerOf?: (object: object) => number | undefined,
): PackedValue {
  const { text, style, type, key, items, kind, size, punctuation, data, identity } = description;
  const pack = (part: Description): PackedValue => packValue(part, withData, makerOf);
  const packedKey: PackedKey =
    typeof key === "symbol"
      ? { symbol: key.description }
      : typeof key === "object"
        ? pack(key)
        : (key ?? null);
  const json = !withData || data === undefined ? [] : [data instanceof Description ? pack(data) : data];
  const maker = identity && makerOf?.(identity);
  const group = items ? [items.map(pack), kind, size, punctuation, maker] : [];
  return [text, style, type, packedKey, json, ...group];
}

function unpackKey(key: PackedKey): Key {
  if (Array.isArray(key)) return unpackValue(key);
  return key && typeof key === "object" ? Symbol(key.symbol) : (key ?? undefined);
}

export function unpackValue(packed: PackedValue): Description {
  const [text, style, type, key, [data], items, kind, size, punctuation, maker] = packed as [
    ...[string, Description["style"], string, PackedKey, unknown[]],
    ...[
      PackedValue[] | undefined,
      Description["kind"],
      number,
      Description["punctuation"] | null,
      number | null,
    ],
  ];
  const description = new Description(text, style, type, Array.isArray(data) ? unpackValue(data) : data);
  description.key = unpackKey(key);
  if (items)
    Object.assign(description, {
      items: items.map(unpackValue),
      kind,
      size,
      punctuation: punctuation ?? undefined,
      identity: maker ?? undefined,
    });
  return description;
}

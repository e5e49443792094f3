import { isUtf8 } from "node:buffer";

/** A file as text. Encoding any part of `text` gives back the very bytes that it came from. */
export interface Decoded {
  mark: Buffer;
  text: string;
  encode(text: string): Buffer;
}

export function utf16Of(bytes: Buffer): "le" | "be" | undefined {
  const first = bytes[0];
  const second = bytes[1];
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "be" : undefined;
}

function decodeUtf16(bytes: Buffer, order: "le" | "be"): Decoded {
  if (bytes.length % 2 !== 0) throw new Error("it starts as UTF-16, but has an odd number of bytes");
  const swap = (part: Buffer): Buffer => (order === "be" ? Buffer.from(part).swap16() : part);
  const mark = bytes.subarray(0, (bytes[0] ?? 0) >= 0xfe && (bytes[1] ?? 0) >= 0xfe ? 2 : 0);
  return {
    mark,
    text: swap(bytes.subarray(mark.length)).toString("utf16le"),
    encode: (text) => swap(Buffer.from(text, "utf16le")),
  };
}

/** Moves a pair of bytes into the CJK block, where it is one letter to the parser. */
const PAIR_OFFSET = 0x8140 - 0x3400;

/** In Shift JIS, GBK and Big5 the second byte of a character may be a backslash, which would escape a quote. */
function asPairs({ mark, text }: Decoded): Decoded {
  const join = (pair: string): string =>
    String.fromCharCode((pair.charCodeAt(0) << 8) + pair.charCodeAt(1) - PAIR_OFFSET);
  const split = (letter: string): string => {
    const code = letter.charCodeAt(0) + PAIR_OFFSET;
    return String.fromCharCode(code >> 8, code & 0xff);
  };
  return {
    mark,
    text: text.replace(/[\x81-\xfe][\x40-\xfe]/g, join),
    encode: (part) => Buffer.from(part.replace(/[\u0100-\uffff]/g, split), "latin1"),
  };
}

/** The ways to read a file, likeliest first. The name of a legacy code page is never needed: its bytes pass through. */
export function* decodingsOf(bytes: Buffer): Generator<Decoded> {
  const order = utf16Of(bytes);
  if (order) return yield decodeUtf16(bytes, order);
  const mark = bytes.subarray(0, bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const decoded = {
    mark,
    text: bytes.toString(encoding, mark.length),
    encode: (text: string) => Buffer.from(text, encoding),
  };
  yield decoded;
  if (encoding === "latin1") yield asPairs(decoded);
}

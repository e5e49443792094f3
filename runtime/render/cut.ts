/** The walker stops near the limit by counting characters. This makes it exact, in bytes. */
export function cutToSize(text: string, bytes: number, ascii: boolean): string {
  if (text.length * 3 <= bytes) return text;
  const mark = `${ascii ? "..." : "…"} cut at ${bytes} bytes`;
  const room = new Uint8Array(Math.floor(bytes));
  if (new TextEncoder().encodeInto(text, room).read === text.length) return text;
  const kept = text.slice(0, new TextEncoder().encodeInto(text, room.subarray(mark.length + 8)).read);
  return `${kept.includes("\x1b") ? `${kept.replace(/\x1b[^m]{0,4}$/, "")}\x1b[0m` : kept}${mark}`;
}

/** Two 32-bit FNV-1a hashes, as text that can be a part of a name. `node:crypto` takes milliseconds to load, and tests mock it. */
export function hashOf(text: string): string {
  let [first, second] = [0x811c9dc5, text.length];
  for (let at = 0; at < text.length; at++) {
    first = Math.imul(first ^ text.charCodeAt(at), 0x01000193);
    second = Math.imul(second ^ text.charCodeAt(at), 0x5bd1e995) ^ (second >>> 15);
  }
  return `${(first >>> 0).toString(36)}_${(second >>> 0).toString(36)}`;
}

// A wide place puts probes in every function, and programs read the text of functions: to name them, or to send them
// elsewhere. So each probe stands between two comments, and `toString` leaves out what does.

/** The space keeps it from making a line comment with a `/` before it. */
const OPEN = " /*dbg-scan(*/";
const CLOSE = "/*)dbg-scan*/";
/** The text of an arrow function may end inside a probe. */
const PROBE = / \/\*dbg-scan\(\*\/[^]*?(?:\/\*\)dbg-scan\*\/|$)/g;

export const hidden = (probe: string): string => OPEN + probe + CLOSE;

export const unmarked = (code: string): string => code.replaceAll(OPEN, "").replaceAll(CLOSE, "");

export function hideProbesFromToString(): void {
  const { apply } = Reflect;
  const value: () => string = new Proxy(Function.prototype.toString, {
    apply(toString, owner) {
      const text = apply(toString, owner === value ? toString : owner, []) as string;
      return text.includes(OPEN) ? text.replace(PROBE, "") : text;
    },
  });
  Reflect.defineProperty(Function.prototype, "toString", { value });
}

// Programs read the text of their functions, and coverage tools read that of their files. So where no compiler comes
// after us, each of our edits stands between two comments, from which the text that the user wrote can be had back.

/** The space keeps it from making a line comment with a `/` before it. */
const OPEN = " /*#<*/";
/** The closing comment holds what the edit has replaced, if anything. */
const CLOSE = "/*#>";
const WHOLE_CLOSE = /\/\*#>[^*]{0,100000}\*\//g;

export const hidden = (text: string, replaced: string): string =>
  `${OPEN}${text}${CLOSE}${escape(replaced).replaceAll("*", "%2A")}*/`;

export const withoutComments = (code: string): string => code.replaceAll(OPEN, "").replace(WHOLE_CLOSE, "");

/** Puts something in the place of each hidden edit. The text of an arrow function may end inside one. */
export function replaceHidden(
  code: string,
  by: (replaced: string, start: number, end: number) => string,
): string {
  let [text, from] = ["", 0];
  for (let start; (start = code.indexOf(OPEN, from)) >= 0;) {
    const close = code.indexOf(CLOSE, start);
    const end = close < 0 ? code.length : code.indexOf("*/", close + 2) + 2;
    const replaced = close < 0 ? "" : unescape(code.slice(close + CLOSE.length, end - 2));
    text += code.slice(from, start) + by(replaced, start, end);
    from = end;
  }
  return text + code.slice(from);
}

const patched = new WeakSet<object>();

/** `prototype` is the `Function.prototype` of a realm: a test runner's sandbox has its own. */
export function hideProbesFromToString(prototype: { toString(): string }): void {
  if (patched.has(prototype)) return;
  patched.add(prototype);
  const { apply } = Reflect;
  const value: () => string = new Proxy(prototype.toString, {
    apply: (toString, owner) =>
      replaceHidden(
        apply(toString, owner === value ? toString : owner, []) as string,
        (replaced) => replaced,
      ),
  });
  Reflect.defineProperty(prototype, "toString", { value });
}

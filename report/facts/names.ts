import type { FunctionSite } from "../../syntax/sites/site.js";
import type { Evidence } from "./fact.js";

// A likeness between the names of a test and of a function helps to order the leads. It is no fact, so it is never printed.

/** The `subject` is named by a test's file or its `describe` blocks, which says more than a word of its own `title`. */
const WEIGHTS = { subject: 0.4, file: 0.3, title: 0.2 };

/** ` set cookie `, for `setCookie` and for `set-cookie`. */
const wordsIn = (text: string): string =>
  ` ${text
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^a-z\d]+/g, " ")
    .trim()} `;

/** `res.send`, for `test/res.send.js` and for `res.send/index.test.ts`. */
function stemOf(file = ""): string {
  const [folder = "", name = ""] = `/${file}`.split("/").slice(-2);
  const stem = name.replace(/(?:[._-](?:test|spec))?\.\w{1,8}$/, "");
  return stem === "index" ? folder : stem;
}

export function likenessOf({ function: full, file }: FunctionSite, { test }: Evidence): number {
  if (test.kind !== "test") return 0;
  const [, ...titles] = test.name.split(" > ");
  const stem = wordsIn(stemOf(test.file));
  const words = wordsIn(
    full
      .replace(/\.constructor$/, "")
      .split(".")
      .at(-1) as string,
  );
  const isIn = (text: string): boolean => words.trim().length > 2 && text.includes(words);
  const own = isIn(stem + wordsIn(titles.slice(0, -1).join(" ")))
    ? WEIGHTS.subject
    : isIn(wordsIn(titles.at(-1) ?? ""))
      ? WEIGHTS.title
      : 0;
  return own + (file !== test.file && wordsIn(stemOf(file)) === stem ? WEIGHTS.file : 0);
}

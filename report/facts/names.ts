import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { sourceOf } from "../source-lines.js";
import type { Evidence, Fact } from "./fact.js";

// What a test says that it is about: by its name, by its file's name, and by what it calls.

/** The `subject` is named by a test's file or its `describe` blocks, which says more than a word of its own `title`. */
const WEIGHTS = { subject: 0.4, file: 0.3, title: 0.2, called: 0.15 };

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

/** `outermost` are the calls that no function of the project has made. A dependency may have, as with a callback. */
export function nameFacts(lastCalls: TreeCall[], outermost: TreeCall[], { root, test }: Evidence): Fact[] {
  if (test.kind === "request") return [];
  const [, ...titles] = test.name.split(" > ");
  const stem = wordsIn(stemOf(test.file));
  const [subject, title] = [stem + wordsIn(titles.slice(0, -1).join(" ")), wordsIn(titles.at(-1) ?? "")];
  const called = new Set(
    sourceOf(root, test.file).match(/(?<![\w$])[\w$]{1,99}(?=[(<`])|(?<=<)[A-Z]\w{0,99}/g),
  );
  const direct = new Map(outermost.map((call) => [call.site, call]));
  return lastCalls.flatMap((call) => {
    const { function: full, file } = call.site;
    const name = full
      .replace(/\.constructor$/, "")
      .split(".")
      .at(-1) as string;
    const words = wordsIn(name);
    const facts: Fact[] = [];
    if (test.kind === "test" && name.length > 2 && (subject + title).includes(words)) {
      const weight = subject.includes(words) ? WEIGHTS.subject : WEIGHTS.title;
      facts.push({ kind: "named", call, text: "the test is named for it", weight });
    }
    const own = called.has(name) && direct.get(call.site);
    if (own)
      facts.push({
        kind: "called",
        call: own,
        text: `the ${test.kind === "process" ? "script" : "test"} calls it itself`,
        weight: WEIGHTS.called,
      });
    if (test.kind === "test" && file !== test.file && wordsIn(stemOf(file)) === stem)
      facts.push({
        kind: "named",
        call,
        text: "the test's file is named for its file",
        weight: WEIGHTS.file,
      });
    return facts;
  });
}

import { isTestFile } from "../../protocol/changes.js";
import { ANSWERS, landmarks } from "../../runtime/links/landmarks.js";
import { copyOf, named, originOf, recordOf, UNKNOWN, type Link } from "../../runtime/links/link.js";
import { fieldOf } from "../../runtime/links/members.js";
import { isOutsideTests, NOWHERE, type Start } from "./start.js";

// A response reaches a test as bytes, so no link leads from it to the handler. What the handler gave to the framework is found
// among the answers that came while the test waited for it: the last one that has the very same value under the same keys.

const ASKS = named("request inject fetch get post put patch delete head expect");
const STATUS = named("status statusCode ok");
const ENVELOPE = named("body data text payload");
const MOST_STEPS = 20;

/** If a test has taken a value from a response: the keys that lead to it, and the answers that may be that response. */
function responseBehind(subject: Link): { keys: string[]; answers: Link[] } | undefined {
  const keys: string[] = [];
  let until = Infinity;
  let link: Link | undefined = subject;
  for (let left = MOST_STEPS; link && left > 0; left--) {
    const { site, inputs, callee, at }: Link = originOf(link);
    if (callee || isOutsideTests(site)) return undefined;
    if (site.kind === "call" && ASKS.has(site.key))
      return { keys, answers: landmarks.answers.filter((answer) => at < answer.at && answer.at < until) };
    if (site.kind === "await") until = at;
    if (site.kind === "member" && site.key) keys.unshift(site.key);
    // `JSON.parse(response.body)` starts from a function.
    link = site.key === "parse" ? inputs[1] : inputs[0];
  }
  return undefined;
}

/** What an answer was given. A handler's result stands for itself. */
const partsOf = (answer: Link): Link[] =>
  answer.site.kind === "call" && ANSWERS.has(answer.site.key)
    ? answer.inputs.slice(1).filter((input) => input !== undefined)
    : [answer];

/** The link at some keys of a value, or of what that was made from by `JSON.stringify`, and whether all the keys were there. */
function linkAt(part: Link, keys: string[], identity: unknown): [link: Link, isWhole: boolean] {
  let link = (originOf(part).site.key === "stringify" && originOf(part).inputs[1]) || part;
  for (const key of keys) {
    const field = fieldOf(recordOf(link), key, identity);
    if (!field) return [link, false];
    link = field;
  }
  return [link, true];
}

/** The call that has given the last answer, with the condition that chose it. */
function lastOf(answers: Link[]): Start | undefined {
  const link = answers.findLast(({ site }) => !isTestFile(site.file ?? "")) ?? answers.at(-1);
  return link && { link, heading: "What led to the last answer:" };
}

/** `leaf` is the value that differs, and `keys` lead to it from `subject`. */
export function startOfResponse(subject: Link, leaf: Link, keys: string[]): Start | undefined {
  const taken = responseBehind(subject);
  if (!taken) return undefined;
  const path = [...taken.keys, ...keys];
  const { identity } = leaf;
  const isStatus = path.length === 1 && STATUS.has(path[0]);
  const inBody = ENVELOPE.has(path[0]) ? path.slice(1) : path;
  let nearest: Link | undefined;
  for (const answer of taken.answers.toReversed())
    for (const part of partsOf(answer)) {
      const [link, isWhole] = linkAt(part, isStatus && !recordOf(part) ? [] : inBody, identity);
      if (!isWhole || !Object.is(link.identity, identity))
        nearest ??= !isStatus && recordOf(part) ? link : undefined;
      // The line of the answer is worth a row, and so is the condition that chose it.
      else if (isStatus || inBody.length === 0)
        return {
          link: Object.assign(copyOf(NOWHERE, undefined, UNKNOWN), { kept: leaf.kept, inputs: [answer] }),
        };
      else return { link: copyOf(NOWHERE, link, UNKNOWN) };
    }
  return nearest ? { link: nearest, heading: "What the handler gave last:" } : lastOf(taken.answers);
}

/** For a request of the test's whose own check has failed, as that of supertest's `expect` does. */
export const startOfRequest = (call: Link): Start | undefined =>
  call.site.key === "expect" ? lastOf(responseBehind(call)?.answers ?? []) : undefined;

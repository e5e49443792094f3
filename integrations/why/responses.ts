import { isTestFile } from "../../protocol/changes.js";
import { HEADERS, isAnswerCall, landmarks } from "../../runtime/links/landmarks.js";
import { copyOf, named, originOf, recordOf, UNKNOWN, type Link } from "../../runtime/links/link.js";
import { fieldOf } from "../../runtime/links/members.js";
import { fieldsOf, isOutsideTests, NOWHERE, type Start } from "./start.js";

// A response reaches a test as bytes, so no link leads from it to the handler. What the handler gave to the framework is found
// among the answers that came while the test waited for it: the last one that has the very same value under the same keys.

const ASKS = named("request inject fetch get post put patch delete head expect");
const STATUS = named("status statusCode ok");
const ENVELOPE = named("body data text payload");
const HEADER_LISTS = named("headers header");
const MOST_STEPS = 20;

/** If a test has taken a value from a response: the keys that lead to it, and the answers that may be that response. */
function responseBehind(subject: Link): { keys: string[]; answers: Link[] } | undefined {
  const keys: string[] = [];
  let until = Infinity;
  let link: Link | undefined = subject;
  for (let left = MOST_STEPS; link && left > 0; left--) {
    const { site, inputs, callee, at }: Link = originOf(link);
    if (callee || isOutsideTests(site)) return undefined;
    const isHeader = site.key === "get" && inputs[0]?.site.key === "headers";
    if (isHeader) keys.unshift("");
    else if (site.kind === "call" && ASKS.has(site.key))
      return { keys, answers: landmarks.answers.filter((answer) => at < answer.at && answer.at < until) };
    if (site.kind === "await") until = at;
    if (site.kind === "member" && site.key) keys.unshift(site.key);
    // `JSON.parse(response.body)` starts from a function.
    link = site.key === "parse" ? inputs[1] : inputs[0];
  }
  return undefined;
}

const isOfHeader = ({ site }: Link): boolean => site.kind === "call" && HEADERS.has(site.key);

/** What an answer was given. A handler's result stands for itself. */
const partsOf = (answer: Link): Link[] =>
  isAnswerCall(answer) ? answer.inputs.slice(1).filter((input) => input !== undefined) : [answer];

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
  // A test that returns its request has given that to the runner, and not to a framework.
  const given = answers.filter((answer) => !isOfHeader(answer) && originOf(answer).site.key !== "expect");
  const link = given.findLast(({ site }) => !isTestFile(site.file ?? "")) ?? given.at(-1);
  return link && { link, heading: "What led to the last answer:" };
}

/** A header's value is an argument, or a field of one, as in `writeHead(302, { location })`. It is sent as text. */
function startOfHeader(answers: Link[], wanted: unknown): Start | undefined {
  const link = answers
    .filter(isAnswerCall)
    .flatMap(partsOf)
    .flatMap((part) => [part, ...fieldsOf(part), ...fieldsOf(part).flatMap(fieldsOf)])
    .findLast(({ identity }) => /string|number/.test(typeof identity) && String(identity) === wanted);
  return link ? { link } : lastOf(answers);
}

/** `leaf` is the value that differs, and `keys` lead to it from `subject`. */
export function startOfResponse(subject: Link, leaf: Link, keys: string[]): Start | undefined {
  const taken = responseBehind(subject);
  if (!taken) return undefined;
  const path = [...taken.keys, ...keys];
  const { identity } = leaf;
  if (HEADER_LISTS.has(path[0])) return startOfHeader(taken.answers, identity);
  const isStatus = path.length === 1 && STATUS.has(path[0]);
  const inBody = ENVELOPE.has(path[0]) ? path.slice(1) : path;
  const answers = taken.answers.filter((answer) => !isOfHeader(answer)).reverse();
  const found = answers.flatMap((answer) =>
    partsOf(answer).map((part) => {
      const [link, isWhole] = linkAt(part, isStatus && !recordOf(part) ? [] : inBody, identity);
      return { answer, part, link, isSame: isWhole && Object.is(link.identity, identity) };
    }),
  );
  const [same, ...others] = found.filter(({ isSame }) => isSame);
  const nearest = isStatus ? undefined : found.find(({ part }) => recordOf(part))?.link;
  if (!same)
    return nearest ? { link: nearest, heading: "What the handler gave last:" } : lastOf(taken.answers);
  // The line of the answer is worth a row, and so is the condition that chose it.
  const link =
    isStatus || inBody.length === 0
      ? Object.assign(copyOf(NOWHERE, undefined, UNKNOWN), { kept: leaf.kept, inputs: [same.answer] })
      : copyOf(NOWHERE, same.link, UNKNOWN);
  const isOnly = others.every((other) => originOf(other.link).site === originOf(same.link).site);
  return { link, heading: isOnly ? undefined : "Several answers had that value. What led to the last:" };
}

/** For a request of the test's whose own check has failed, as that of supertest's `expect` does. */
export const startOfRequest = (call: Link): Start | undefined =>
  call.site.key === "expect" ? lastOf(responseBehind(call)?.answers ?? []) : undefined;

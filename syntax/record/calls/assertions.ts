import { foldedText, type Source } from "../../read/source.js";
import { stringText } from "../../tree/string-text.js";
import {
  childrenIn,
  isCall,
  isFunction,
  isMember,
  rangeOf,
  staticKey,
  unwrap,
  withWrappers,
  type Path,
} from "../../tree/tree.js";
import { isExpectation } from "../compile-time.js";
import { tell, type Plan } from "../plan.js";
import { namesAlong } from "../test-code.js";

// A test tells the recorder what each assertion is about, so that nothing need be read back from an error's message.

const LONGEST_SOURCE = 40;
const ABOUT_CALLS = /\bassert\.(?:\w{0,10}[cC]alled\w{0,20}|callCount)$/;

/** Whether a node is `expect(subject)`, or sinon's `assert.calledWith(subject, …)`. */
export const hasSubject = ({ node }: Path): boolean =>
  isExpectation(node) || (isCall(node) && isMember(node.callee) && ABOUT_CALLS.test(namesAlong(node.callee)));

/** The names after `expect(…)`, such as `not.toEqual`, and the arguments of the first that is called. */
function matcherAfter(expectation: Path): [names: (string | undefined)[], args: Path[]] {
  const names: (string | undefined)[] = [];
  let path = withWrappers(expectation);
  for (; path.key === "object" && path.parent; path = withWrappers(path.parent))
    names.push(staticKey(path.parent.node));
  return [names, path.key === "callee" && path.parent ? childrenIn(path.parent, "arguments") : []];
}

export function planAssertion(call: Path, recorder: string, plan: Plan, source: Source): void {
  const [subject, ...others] = childrenIn(call, "arguments");
  if (!subject || subject.node.type === "SpreadElement" || !isCall(call.node)) return;
  const [after, args] = isExpectation(call.node) ? matcherAfter(call) : [[], others];
  const matcher = [staticKey(call.node.callee), ...after].filter(Boolean).join(".");
  const text = foldedText(source, rangeOf(subject.node)).slice(0, LONGEST_SOURCE);
  const words = [matcher, text].map((word) => stringText(word, false));
  const probe = plan.probe(subject);
  // A probe that held a function would give it a name.
  if (isFunction(unwrap(subject.node))) probe.before.push(tell(recorder, "expects", "void 0", ...words));
  else probe.after.push(tell(recorder, "expects", plan.value, ...words));
  // A runner rewrites the argument of an inline snapshot.
  if (matcher.includes("Snapshot") || args.some(({ node }) => node.type === "SpreadElement")) return;
  for (const argument of args) plan.probe(argument).after.push(tell(recorder, "wants", plan.value));
}

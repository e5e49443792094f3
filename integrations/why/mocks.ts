import type { Compared } from "../../protocol/recording.js";
import { callsComparedBy, countWantedBy, type Assertion } from "../../runtime/call-tree/compared.js";
import { callsOf } from "../../runtime/call-tree/mocks.js";
import {
  identityOf,
  originOf,
  recordOf,
  UNKNOWN,
  type Link,
  type ObjectRecord,
} from "../../runtime/links/link.js";
import { leafAt, report, withList, type Start } from "./start.js";

type MockRecord = NonNullable<ObjectRecord["mock"]>;

/** Too many calls come of what let the last one through, and too few of what kept one from being made. In a loop, that may be its list. */
function startOfCount({ calls, condition }: MockRecord, isTooFew: boolean): Start | undefined {
  const last = calls.at(-1);
  if (condition && (isTooFew || !last))
    return { link: condition, heading: "The last condition on the way to such a call:" };
  return last && { link: withList(last), heading: "What led to its last call:" };
}

/** For an assertion about the calls of a mock. */
export function startOfMock(
  mock: CallableFunction,
  assertion: Assertion,
  compared: Compared,
): Start | undefined {
  const record = (identityOf(mock) as ObjectRecord).mock as MockRecord;
  const all = callsOf(mock);
  const { call = -1, difference } = report().comparisonOf(compared);
  const args = callsComparedBy(assertion, all)[0][call];
  const madeWith = (values: unknown[] | undefined): Link | undefined =>
    record.calls.findLast(({ inputs }) =>
      values?.every((value, index) =>
        [identityOf(value), UNKNOWN].some((own) => Object.is(inputs[index + 1]?.identity, own)),
      ),
    );
  const isNegated = /\bnot\b|never/.test(assertion.matcher);
  const forbidden = isNegated && assertion.matcher.includes("With") && madeWith(assertion.args);
  if (forbidden) return { link: forbidden, heading: "What led to that call:" };
  const link = difference && madeWith(args);
  const [index, ...keys] = difference?.keys ?? [];
  const [given, value] = [link?.inputs[Number(index) + 1], args?.[Number(index)]];
  if (given) return { link: leafAt({ link: given, value }, value, keys, !difference?.expected) };
  const wanted = countWantedBy(assertion) ?? (isNegated ? 0 : 1);
  // The mock may have been cleared.
  return startOfCount(all.length > 0 ? record : { ...record, calls: [] }, all.length < wanted);
}

/** For an assertion about a value that was taken from a mock, such as `send.mock.callCount()`. */
export function startBehind(subject: Link, leaf: Link, isTooFew: boolean): Start | undefined {
  for (let link: Link | undefined = subject; link && !link.callee; link = link.source ?? link.inputs[0]) {
    const mock = recordOf(link)?.mock;
    if (!mock) continue;
    if (/^(?:length|callCount|called\w*|notCalled)$/.test(originOf(subject).site.key ?? ""))
      return startOfCount(mock, isTooFew);
    const given = mock.calls.flatMap(({ inputs }) => inputs.slice(1));
    const [only, other] = given.filter((own) => Object.is(own?.identity, leaf.identity));
    return only && !other ? { link: only } : undefined;
  }
  return undefined;
}

import type { Thrown } from "../../runtime/call-tree/thrown.js";
import { latest } from "../../runtime/links/call.js";
import { rejectedCall } from "../../runtime/links/frame.js";
import { landmarks } from "../../runtime/links/landmarks.js";
import { clock, Link, recordOf, UNKNOWN } from "../../runtime/links/link.js";
import { startOfText, textAskedBy } from "./pages.js";
import { startOfRequest } from "./responses.js";
import { NOWHERE, type Start } from "./start.js";

// Where the chain of an error that is no assertion starts.

/** Where the key of what was missing is not known, it must have been among the last few links. */
const JUST_BEFORE = 3;
const QUERY = /^(?:get|find)(?:All)?By/;

function trippedOn({ name, message }: Thrown): Link | undefined {
  const { missing, call } = latest;
  if (name !== "TypeError") return undefined;
  if (call?.receiver && message.endsWith(`.${call.link.site.key} is not a function`))
    return call.callee === undefined ? call.receiver.link : undefined;
  if (!missing) return undefined;
  const isNamed = missing.key !== "" && message.includes(`ing '${missing.key}')`);
  const isRecent =
    missing.key === "" &&
    clock.links - missing.at <= JUST_BEFORE &&
    /undefined|null|is not (?:a function|iterable)/.test(message);
  return isNamed || isRecent ? missing.link : undefined;
}

const makerOf = (error: object | undefined): Link | undefined => recordOf(new Link(NOWHERE, error))?.made;

const startAt = ({ site, inputs, control }: Link): Start => ({
  link: Object.assign(new Link(site, UNKNOWN, inputs), { control }),
});

export function startOfMade(error: object | undefined): Start | undefined {
  const made = makerOf(error);
  return made && startAt(made);
}

/** An error comes of the value that it tripped on, of the project's `new`, or of its call of the library that threw or rejected. */
export function startOfError(error: object, record: Thrown): Start | undefined {
  const tripped = trippedOn(record);
  if (tripped) return { link: tripped };
  const open = latest.call?.link;
  const cause = makerOf(error) ?? rejectedCall(error) ?? (open?.callee ? undefined : open);
  if (!cause)
    return landmarks.request && record.message.startsWith("expected ")
      ? startOfRequest(landmarks.request)
      : undefined;
  const text = QUERY.test(cause.site.key ?? "") ? textAskedBy(cause) : undefined;
  const behind = text ? startOfText(text) : startOfRequest(cause);
  return behind ?? startAt(cause);
}

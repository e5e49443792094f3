import { group, keyed, type Description } from "../../render/description.js";
import { escapeBlock, escapeLine } from "../../render/escape.js";
import { enumerableKeys, withProperties } from "../core/properties.js";
import { builtInDataOf, classNameOf, findProperty, ownData } from "../core/reflect.js";
import { issuesText } from "../core/issues.js";
import { clip } from "../core/scalars.js";
import { isTooDeep, type FieldPolicy, type Key, type Walk } from "../core/walk.js";
import { classOf, type KnownType } from "./known-type.js";
import { isPlatform, read } from "./platform.js";
import { foldFrames, isFrame, splitStack } from "./stack-text.js";

/** These are not enumerable, but they are what a reader looks for. */
const CAUSES = ["cause", "errors", "error", "suppressed"];

function textOf(get: () => unknown): string {
  try {
    const value = get();
    return typeof value === "string" ? value : "";
  } catch {
    return "";
  }
}

function keysOf(value: object, heading: Record<string, string>): Key[] {
  const isInHeading = (key: Key): boolean =>
    typeof key === "string" &&
    Object.hasOwn(heading, key) &&
    (heading[key] !== "" || ownData(value, key) === "");
  // With no message to go by, all that it holds may be needed.
  const others = heading.message
    ? CAUSES.filter((key) => Object.hasOwn(value, key))
    : Object.getOwnPropertyNames(value).filter(
        (key) => !key.startsWith("_") && key !== "stack" && ownData(value, key) !== undefined,
      );
  return [...new Set([...enumerableKeys(value), ...others])].filter((key) => !isInHeading(key));
}

function describeError(
  value: object,
  get: (key: string) => unknown,
  walk: Walk,
  policy: FieldPolicy,
): Description {
  const type = classNameOf(value);
  const [given = "", own = ""] = ["name", "message"].map((key) => textOf(() => get(key)));
  // V8 writes a stack when it is first read, with the message as it is then.
  const stack =
    walk.methods === "never" || walk.isSnapshot ? "" : textOf(() => builtInDataOf(value, "stack"));
  const parts = splitStack(stack, own);
  const name = given && given !== "Error" ? given : type;
  const isHidden = policy.isHidden("message");
  // A getter is the program's code. What it gave when the error was made is in the stack.
  const found = own || (findProperty(value, "message")?.get ? parts.message : "");
  const message = isHidden ? ".." : found;
  const issues = isHidden || policy.isHidden("issues") || walk.json ? undefined : issuesText(value, found);
  const heading = (issues ?? message) ? `${name}: ${clip(issues ?? message, walk).join("")}` : name;
  const isOutdated = !issues && parts.message !== "" && !found.includes(parts.message);
  const extras = [...(isOutdated ? `stack: ${parts.message}`.split("\n") : []), ...parts.rest];
  const rest = policy.isHidden("stack") ? [] : isHidden ? parts.rest.filter(isFrame) : extras;
  const excerpt = isHidden || policy.isHidden("stack") || !parts.excerpt ? [] : parts.excerpt.split("\n");
  const below = clip([...excerpt, ...foldFrames(rest, walk.ellipsis)].join("\n"), walk).join("");

  const description = group("object", `[${escapeLine(heading)}]`, type);
  description.style = "error";
  if (below || heading.includes("\n")) {
    description.expanded = escapeBlock(below ? `${heading}\n${below}` : heading).replaceAll("\n", "\n  ");
    walk.progress.budget -= description.expanded.length;
  }
  const fields = { name, message, ...(stack && !isHidden && !policy.isHidden("stack") && { stack }) };
  const data = Object.entries(fields).map(([key, text]) => keyed(key, walk.describe(text)));
  description.data = group("object", "", type, data);
  if (isTooDeep(walk)) return description;
  return withProperties(
    description,
    value,
    issues ? [] : keysOf(value, { name: given, message: found, stack }),
    walk,
    policy,
  );
}

export const error: KnownType = {
  matches: (prototype) => classOf(prototype) === "Error",
  yieldsToHooks: true,
  followsRules: true,
  describe: (value, walk, policy) => describeError(value, (key) => builtInDataOf(value, key), walk, policy),
};

export const domException: KnownType = {
  matches: (prototype) => classOf(prototype) === "DOMException" && isPlatform(prototype),
  followsRules: true,
  describe: (value, walk, policy) => describeError(value, (key) => read(value, key), walk, policy),
};

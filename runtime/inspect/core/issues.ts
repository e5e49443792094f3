import { isObject, ownData } from "./reflect.js";

const MOST_ISSUES = 10;

/**
 * `age: expected number; name: too short`, for the error of a validator such as zod. Its `issues` have the form that
 * Standard Schema gives them. Its own `message` is then only their JSON, or a getter.
 */
export function issuesText(error: object, message: string): string | undefined {
  const issues = ownData(error, "issues");
  if (!Array.isArray(issues) || issues.length === 0 || !/^(?:\[|$)/.test(message)) return undefined;
  const parts = issues.slice(0, MOST_ISSUES).map((issue: unknown) => {
    const [path, text] = ["path", "message"].map((key) =>
      isObject(issue) ? ownData(issue, key) : undefined,
    );
    const keys = (Array.isArray(path) ? path : []).map((key: unknown) =>
      isObject(key) ? ownData(key, "key") : key,
    );
    const place = keys
      .map((key) => (typeof key === "number" ? `[${key}]` : `.${isObject(key) ? "…" : String(key)}`))
      .join("");
    return typeof text === "string"
      ? `${place.slice(Number(place[0] === "."))}${place && ": "}${text}`
      : undefined;
  });
  const rest = issues.length > MOST_ISSUES ? `; and ${issues.length - MOST_ISSUES} more` : "";
  return parts.includes(undefined) ? undefined : parts.join("; ") + rest;
}

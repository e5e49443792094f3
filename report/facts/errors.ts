import { branchKey } from "../../protocol/events.js";
import { escapes, throwersIn, type Row, type RowError } from "../../runtime/views/tree/rows.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { linesOf } from "../source-lines.js";
import type { Evidence, Fact } from "./fact.js";

// Where an error came from.

const MOST_TRIED = 20;
const WEIGHTS = { threw: 0.7, missing: 0.6, caller: 0.1, caught: 0.3 };

/** The call in which the test's error started. With no error to go by, the last whose error got out, or for a request the last of all. */
export function throwerIn({ rows, error, test }: Pick<Evidence, "rows" | "error" | "test">): Row | undefined {
  const throwers = throwersIn(rows);
  if (error) return throwers.findLast((row) => row.error === error);
  return throwers.find(escapes) ?? (test.kind === "request" ? throwers[0] : undefined);
}

/** A test with such a title wants an error to be caught. */
const ABOUT_ERRORS = /\b(?:error|throw|reject|fail|invalid|swallow|ignore|catch|fall ?back|retr[yi])/i;

/** The call that threw the last error that the project has swallowed. One that passing tests catch too counts unless the test is about it. */
export function swallowedIn({ rows, recording, passing, wrong, test }: Evidence): Row | undefined {
  const isAboutErrors = test.kind !== "test" || ABOUT_ERRORS.test(test.name.split(" > ").at(-1) ?? "");
  const caught = recording.branches.flatMap(({ site, branch, call }) => {
    const catcher = recording.sites[site] as FunctionSite;
    const counts =
      catcher.branches?.[branch]?.[1] === "catch" &&
      (!isAboutErrors || passing.isSeldom(branchKey(catcher, branch, true)));
    return counts
      ? (rows[call] as Row).children.filter((row) => row.site.kind === "catch" && !wrong.aside.has(row))
      : [];
  });
  const last = caught.toSorted((a, b) => a.startedAt - b.startedAt).at(-1);
  // Or else a dependency has caught it, as a framework does that answers 500, and an assertion such as `throws`.
  const isUncaught = ({ error }: Row): boolean =>
    !error?.isAssertion && !rows.some((row) => row.error === error && row.site.kind === "catch");
  if (!last)
    return throwersIn(rows)
      .slice(0, MOST_TRIED)
      .find((row) => !wrong.aside.has(row) && !row.isInHook && isUncaught(row));
  // A dependency may have thrown it, and then the function that caught it is the nearest.
  return throwersIn(rows).findLast(({ error }) => error === last.error) ?? last;
}

/** Whether the error's message names a parameter, or a property that the function reads from it. */
function trippedOn(name: string, { site, error }: Row, root: string): boolean {
  const { message } = error as RowError;
  if (message.startsWith(`${name} is not`) || message.includes(` of '${name}' `)) return true;
  const [, key] = /\((?:reading|setting) '([^']*)'\)/.exec(message) ?? [];
  const source = linesOf(root, site.file)
    .slice((site.line ?? 1) - 1, site.lastLine ?? site.line)
    .join("");
  const words = source.replace(/\s|!(?=[.[])/g, (space) => (space === "!" ? "" : " ")).split(/[^\w$.[]/);
  return (
    key !== undefined &&
    words.some(
      (word) =>
        `${word}.`.startsWith(`${name}.${key}.`) ||
        word.startsWith(`${name}[`) ||
        word.startsWith(`${name}.${key}[`),
    )
  );
}

/** The thrower, and where it got the `undefined` or `null` that its error speaks of. */
function throwFacts(thrower: Row, what: string, root: string): Fact[] {
  const { parent, site, values = [], children } = thrower;
  const error = thrower.error as RowError;
  if (site.kind) {
    const [kind, verb] =
      site.kind === "catch" ? (["caught", "caught"] as const) : (["threw", "got"] as const);
    const text = `${verb} ${error.name || "an error"} on line ${site.line}`;
    return parent ? [{ kind, row: parent, text, line: site.line, weight: WEIGHTS[kind] }] : [];
  }
  const missing =
    error.name === "TypeError"
      ? (/\b(?:undefined|null)\b/.exec(error.message)?.[0] ?? "undefined")
      : undefined;
  const { file, line = 0 } = error.at ?? {};
  const isInside = file === site.file && (site.line ?? 0) <= line && line <= (site.lastLine ?? 0);
  const facts: Fact[] = [
    {
      kind: "threw",
      row: thrower,
      text: `threw ${what}`,
      line: isInside ? line : undefined,
      weight: WEIGHTS.threw,
    },
  ];
  const giver = children.findLast(
    ({ result, site: own }) =>
      missing && result?.type === missing && own.returns && error.message.includes(missing),
  );
  const parameter = site.parameters.find(
    (name, index) => name && values[index]?.type === missing && missing && trippedOn(name, thrower, root),
  );
  if (giver && !parameter)
    facts.push({
      kind: "returned",
      row: giver,
      text: `returned ${missing} to ${site.function}, which then threw`,
      weight: WEIGHTS.missing,
    });
  const text = `${parameter ? `passed ${missing} as \`${parameter}\` to` : "called"} ${site.function}, which threw`;
  if (parent)
    facts.push({ kind: "passed", row: parent, text, weight: parameter ? WEIGHTS.missing : WEIGHTS.caller });
  return facts;
}

/** `source` is where the error that matters started, and `isSwallowed` says that it is not the test's own. */
export function errorFacts(source: Row, isSwallowed: boolean, { rows, root }: Evidence): Fact[] {
  const error = source.error as RowError;
  const isCaught = rows.some((row) => row.site.kind === "catch" && row.error === error);
  const facts = throwFacts(
    source,
    isSwallowed ? `${error.name || "an error"}${isCaught ? ", which was caught" : ""}` : "the error",
    root,
  );
  const throwers = throwersIn(rows);
  const causes = new Set<RowError>();
  for (let { cause } = error; cause && !causes.has(cause); cause = cause.cause) causes.add(cause);
  const first = [...causes].flatMap((cause) => throwers.findLast((row) => row.error === cause) ?? []).at(-1);
  if (!first) return facts;
  const wrapper = facts.slice(0, 1).map((fact) => ({ ...fact, weight: WEIGHTS.caught }));
  return [
    ...throwFacts(first, `${first.error?.name}, the cause of the error`, root).filter(
      ({ row }) => row !== source,
    ),
    ...wrapper,
  ];
}

import { isTestFile } from "../../protocol/changes.js";
import type { LinkSite } from "../../protocol/links.js";
import { named, type Link } from "./link.js";

// A test often asserts on what a library has made of the project's values: a response, or a page. No link leads from those
// to the project, so these are the links of one test that a chain can start from in their place.

/** The calls that hand a framework an answer, those that give it a header, and those that make an element. */
const ANSWERS = named(
  "json jsonp send text html body end write status code sendStatus writeHead redirect Response",
);
export const HEADERS = named("header headers setHeader set append location type cookie");
const ELEMENTS = named("jsx jsxs jsxDEV _jsx _jsxs _jsxDEV createElement h");
const MOST_KEPT = 300;

export const isAnswerCall = ({ site: { kind, key } }: Link): boolean =>
  kind === "call" && (ANSWERS.has(key) || HEADERS.has(key));

function keep<T>(list: T[], item: T): void {
  if (list.push(item) > MOST_KEPT * 2) list.splice(0, MOST_KEPT);
}

class Landmarks {
  /** The calls among `ANSWERS` and `HEADERS`, and the results that a library's own call of a project's function has had. */
  answers: Link[] = [];
  elements: Link[] = [];
  /** The last link of each way that each condition has gone, the latest last. */
  conditions: [met: Map<LinkSite, Link>, unmet: Map<LinkSite, Link>] = [new Map(), new Map()];
  /** The last condition to decide on a `throw`. */
  beforeThrow: Link | undefined = undefined;
  /** What the last assertion was given. One such as `resolves` fails after its test function has returned. */
  subject: Link | undefined = undefined;
  /** The last `request.expect(…)`. If a test returns one of supertest's, only the runner sees it fail. */
  request: Link | undefined = undefined;
  /** The writes into objects that we cannot look into, such as Immer's drafts. */
  draftWrites: Link[] = [];
  /** The last few errors that were no assertions. */
  errors: object[] = [];

  /** A call of something that we do not follow has ended. */
  noteCall(link: Link): void {
    const { key } = link.site;
    if (isAnswerCall(link) && link.inputs.length > 1) keep(this.answers, link);
    if (key === "expect" && link.site.keys?.[0] === "this") this.request = link;
    if (!ELEMENTS.has(key)) return;
    // After the type and the props, a compiler passes arguments of its own.
    link.inputs = [undefined, ...link.inputs.slice(1, key?.includes("jsx") ? 3 : undefined)];
    keep(this.elements, link);
  }

  noteAnswer(result: Link): void {
    keep(this.answers, result);
  }

  noteDraftWrite(link: Link): void {
    keep(this.draftWrites, link);
  }

  noteCondition(link: Link): void {
    this.conditions[link.identity ? 0 : 1].set(link.site, link);
  }

  /** The last conditions that are not the test's own. */
  get lastConditions(): Link[] {
    const all = this.conditions.flatMap((links) => [...links.values()]);
    return all
      .filter(({ site }) => !isTestFile(site.file ?? ""))
      .sort((a, b) => a.at - b.at)
      .slice(-MOST_KEPT);
  }

  clear(): void {
    Object.assign(this, new Landmarks());
  }
}

export const landmarks = new Landmarks();

import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, ServerResponse } from "node:http";
import { functionKey } from "../../protocol/events.js";
import { PrintedTree } from "../../runtime/call-tree/printed-tree.js";
import { host } from "../../runtime/host/index.js";
import { currentContext, enterContext, type Context } from "../../runtime/output/context.js";
import { HOLDS_RECORDS, OUTER_TEST } from "./identity.js";
import { onRead } from "./on-read.js";
import { printOwnReports } from "./publish.js";
import { processTest, Test } from "./test.js";
import { fail, pass, progress, skip } from "./verdicts.js";

// A request that a server takes outside any test is treated as a test. Node's own server tells us of it, whatever the framework.

/** A client that gives up sooner than this many milliseconds has changed its mind, and the server is not at fault. */
const PATIENCE = 5000;
const MOST_SIGNATURES = 1000;
const LONGEST_PATH = 200;

const contexts = new WeakMap<object, Context>();
const responses = new WeakMap<Test, ServerResponse>();
const signatures = new Set<string>();
const followed = new WeakSet<object>();

export const serving = { hasServed: false };

/** Whether it has begun to answer, as a stream of events has, which may stay open for as long as it likes. */
export const hasAnswered = (request: Test): boolean => responses.get(request)?.headersSent === true;

/** Two failures of one route have the same signature if they have the same error or, with no error, took the same branches. */
function signatureOf({ info, tree }: Test): string {
  const thrower = tree.calls.findLast(({ error }) => error !== undefined);
  const cause = thrower
    ? `${functionKey(thrower.site)} ${thrower.error?.replace(/\d+/g, "")}`
    : [...tree.counts.keys(), ...tree.ways.keys()].map((key) =>
        "branch" in key ? `${key.branch}${key.isTrue}` : key.line,
      );
  return `${info.name.replace(/\/[^/ ]{0,200}/g, (part) => (/\d/.test(part) ? "/:id" : part))} ${cause}`;
}

function endRequest(test: Test, name: string, hasFailed: boolean, isAnswered: boolean): void {
  if (!hasFailed) return isAnswered ? pass(test) : skip(test);
  test.info.name = name;
  const signature = signatureOf(test);
  const isRepeat = signatures.has(signature);
  if (signatures.size >= MOST_SIGNATURES) signatures.clear();
  signatures.add(signature);
  fail(test, undefined, { signature, isRepeat });
  printOwnReports();
}

/** On Node 24, the events of a request's body run in the context of its connection. */
function keepContextOfEvents(request: IncomingMessage): void {
  let prototype = Object.getPrototypeOf(request) as object;
  // Express gives each request another prototype, which inherits from Node's.
  while (!Object.hasOwn(prototype, "_addHeaderLine")) prototype = Object.getPrototypeOf(prototype) as object;
  if (followed.has(prototype)) return;
  followed.add(prototype);
  onRead(prototype, "emit", (own) => {
    const [context, current] = [contexts.get(own), currentContext()];
    if (context && (context.owner !== current.owner || context.tree !== current.tree)) enterContext(context);
  });
}

function startRequest(message: unknown): void {
  const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
  if (progress.hasTests || OUTER_TEST) return;
  serving.hasServed = true;
  // A query string may hold secrets.
  const title = `${request.method} ${request.url?.split(/[?#]/, 1)[0]?.slice(0, LONGEST_PATH)}`;
  const startedAt = host.now();
  const test =
    HOLDS_RECORDS || process.env.DBG_WATCH
      ? new Test("request", undefined, [title], processTest).open()
      : undefined;
  const tree = HOLDS_RECORDS ? undefined : new PrintedTree(title);
  const context = { owner: test, tree };
  contexts.set(request, context);
  if (test) responses.set(test, response);
  keepContextOfEvents(request);
  enterContext(context);
  response.on("close", () => {
    const { headersSent, statusCode } = response;
    const waited = host.now() - startedAt;
    const name = `${title} → ${headersSent ? statusCode : `no answer after ${Math.round(waited / 1000)} s`}`;
    contexts.delete(request);
    tree?.end(name);
    // The client's clock started a little before ours.
    if (test)
      endRequest(test, name, headersSent ? statusCode >= 500 : waited >= PATIENCE * 0.95, headersSent);
  });
}

export const followRequests = (): void => subscribe("http.server.request.start", startRequest);

import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Exchange } from "../../protocol/events.js";
import { matchesRoute, matchesStatus, parsePattern, splitPatterns } from "../../protocol/request-pattern.js";
import { shrink } from "../../runtime/call-tree/memory.js";
import { PrintedTree } from "../../runtime/call-tree/printed-tree.js";
import type { CallRecorder } from "../../runtime/call-tree/recorder.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { host } from "../../runtime/host/index.js";
import { warn } from "../../runtime/host/warn.js";
import { currentContext, enterContext, type Context } from "../../runtime/output/context.js";
import { currentOwner } from "../../runtime/output/owner.js";
import { safely } from "../../runtime/output/print.js";
import { maskByForm, masking, maskText } from "../../runtime/secrets/mask.js";
import { tick } from "../../runtime/kept/notes.js";
import { onRead } from "../runners/on-read.js";
import { sendPassed } from "../runners/passed.js";
import { printLocalReports, publish } from "../runners/publish.js";
import { callsUnder } from "../runners/recording.js";
import { processTest, Test } from "../runners/test.js";
import { thisProcess } from "../runners/this-process.js";
import { pass, reportOn, skip } from "../runners/verdicts.js";
import { BodyCopy, copying } from "./body.js";
import { causeOf, isNewRoute, wantsRecording } from "./repeats.js";

// A request that a server takes outside any test is treated as a test. Node's own server tells us of it, whatever the framework.

/** A client that gives up sooner than this many milliseconds has changed its mind, and the server is not at fault. */
const PATIENCE = 5000;
/** The bytes that a server keeps of the calls that belong to no request. */
const MOST_OUTSIDE = 1_000_000;
const [LONGEST_PATH, LONGEST_QUERY] = [200, 300];

const { config } = thisProcess;
const patterns = splitPatterns(config.request).flatMap((text, index) => {
  try {
    return { ...parsePattern(text), index };
  } catch (error) {
    return (warn(`DBG_REQUEST: ${text}: ${(error as Error).message}`), []);
  }
});

/** By the request, the response and the test of each, while it is open. */
const open = new WeakMap<object, ServedRequest>();
const followed = new WeakSet<object>();

class ServedRequest {
  readonly context: Context;
  readonly test: Test | undefined;
  /** Copies of what was sent and answered, if a pattern may match. */
  readonly bodies: [BodyCopy, BodyCopy] | undefined;
  readonly #method: string;
  readonly #path: string;
  readonly #url: string;
  readonly #patterns: typeof patterns;
  readonly #tree: PrintedTree | undefined;
  readonly #since = host.now();
  readonly #startedAt = tick();
  /** The call that answered, if it ran outside this request, as the callback of a shared connection does. */
  #answerer: CallRecorder | undefined;
  /** Once a request is answered, Node itself reads what is left of its body. */
  #wasReadFirst = false;

  constructor(
    private readonly request: IncomingMessage,
    readonly response: ServerResponse,
    private readonly server: Server,
  ) {
    this.#method = request.method ?? "";
    this.#url = request.url ?? "";
    const [path = ""] = this.#url.split(/[?#]/, 1);
    this.#path = maskByForm(path).slice(0, LONGEST_PATH);
    this.#patterns = patterns.filter((pattern) => matchesRoute(pattern, this.#method, path));
    const title = `${this.#method} ${this.#path}`;
    if (config.hasReports || config.watch) this.test = new Test("request", undefined, [title], processTest);
    if (this.test) {
      this.test.keepsCalls = config.failed || this.#patterns.length > 0;
      this.test.tree.isTimed = this.#patterns.length > 0;
      this.test.open();
    }
    if (this.#patterns.length > 0) this.bodies = [new BodyCopy(), new BodyCopy()];
    if (!config.hasReports) this.#tree = new PrintedTree(title);
    this.context = { owner: this.test, tree: this.#tree };
  }

  noteAnswerer(): void {
    this.#wasReadFirst ||= !this.response.writableEnded && this.request.readableDidRead;
    let call = currentContext().call as CallRecorder | undefined;
    while (call?.parent?.state === "running") call = call.parent as CallRecorder;
    if (call && call.tree !== this.test?.tree && call.startedAt > this.#startedAt) this.#answerer ??= call;
  }

  get #fault(): string {
    return (this.request.socket?.errored as NodeJS.ErrnoException | null)?.code ?? "";
  }

  #status(): number | undefined {
    const { response, server } = this;
    // `statusCode` may have been set again since the head was sent.
    if (response.headersSent)
      return Number(String(Reflect.get(response, "_header")).slice(9, 12)) || response.statusCode;
    return this.#fault === "ERR_HTTP_REQUEST_TIMEOUT" && server.listenerCount("clientError") === 0
      ? 408
      : undefined;
  }

  #closedBy(): Exchange["closedBy"] {
    const { socket } = this.request;
    if (this.response.writableEnded || this.#status() === 408) return undefined;
    // Node's own parser ends a request that is too slow, or is not HTTP.
    const hasLeft =
      socket?.readableEnded || /^(?:ECONNRESET|EPIPE|HPE_|ERR_HTTP_REQUEST_TIMEOUT)/.test(this.#fault);
    return hasLeft ? "client" : "server";
  }

  #packBodies(closedBy: Exchange["closedBy"]): Pick<Exchange, "body" | "answer"> {
    const { request, response, bodies: [body, answer] = [] } = this;
    const wasRead = this.#wasReadFirst || (request.readableDidRead && !Reflect.get(request, "_dumped"));
    const sent = wasRead && body?.pack(request.headers["content-type"], request.headers["content-encoding"]);
    const hasAnswer = Reflect.get(response, "_hasBody") !== false;
    const [type, encoding] = [headerOf(response, "content-type"), headerOf(response, "content-encoding")];
    return {
      body: sent ? { ...sent, isCut: !request.complete } : undefined,
      answer: hasAnswer ? answer?.pack(type, encoding, closedBy !== undefined) : undefined,
    };
  }

  /** `crash` is the error that is ending the process. */
  end(crash?: unknown): void {
    const { request, response, test } = this;
    for (const key of [request, response, test ?? {}]) open.delete(key);
    const status = this.#status();
    const [milliseconds, closedBy] = [host.now() - this.#since, this.#closedBy()];
    this.#tree?.end(
      `${this.#method} ${this.#path} → ${status ?? `no answer after ${Math.round(milliseconds / 1000)} s`}`,
    );
    if (!test) return;
    // A server that is shutting down closes its connections. The client's clock started a little before ours.
    const isBroken =
      closedBy === "server" ? this.server.listening : status === undefined && milliseconds >= PATIENCE * 0.95;
    const hasFailed = config.failed && (crash !== undefined || isBroken || (status ?? 0) >= 500);
    (hasFailed || closedBy ? skip : pass)(test);
    const matched = this.#patterns
      .filter((pattern) => matchesStatus(pattern, status))
      .map(({ index }) => index);
    if (!hasFailed && matched.length === 0 && !(config.request && isNewRoute(`${test.info.name} ${status}`)))
      return;
    const adopted: TreeCall[] = this.#answerer ? callsUnder(this.#answerer, this.#answerer.tree) : [];
    const exchange: Exchange = {
      ...{ method: this.#method, path: this.#path, status, closedBy, milliseconds, patterns: matched },
      query: "",
      queries: test.tree.queries,
      failure: hasFailed ? causeOf(test, adopted, status) : undefined,
    };
    const isReported = wantsRecording(exchange);
    const report = masking(() => {
      exchange.path = maskText(this.#path);
      exchange.query = maskText(/\?[^#]*/.exec(this.#url)?.[0] ?? "").slice(0, LONGEST_QUERY);
      if (isReported && matched.length > 0) safely(() => Object.assign(exchange, this.#packBodies(closedBy)));
      return isReported ? reportOn(test, { thrown: crash, adopted }) : undefined;
    });
    if (report) sendPassed();
    publish({
      type: "request",
      test: { ...test.info, name: `${this.#method} ${exchange.path}` },
      exchange,
      report,
    });
    printLocalReports();
  }
}

/** `getHeader` does not know the headers that were given to `writeHead` alone. */
function headerOf(response: ServerResponse, name: string): string | undefined {
  const lines = String(Reflect.get(response, "_header")).split("\r\n");
  return lines
    .find((line) => line.toLowerCase().startsWith(`${name}:`))
    ?.slice(name.length + 1)
    .trim();
}

/** Whether it has begun to answer, as a stream of events has, which may stay open for as long as it likes. */
export const hasAnswered = (request: Test): boolean => open.get(request)?.response.headersSent === true;

/** Of the open requests, only the one that has crashed the process is to blame. Says whether there is one. */
export function failCrashedRequest(error: unknown): boolean {
  const served = open.get(currentOwner() ?? {});
  served?.end(error);
  return served !== undefined;
}

/** Express gives each request another prototype, which inherits from Node's. */
function prototypeWith(method: string, value: object): object {
  let prototype = Object.getPrototypeOf(value) as object;
  for (let link = prototype; link; link = Object.getPrototypeOf(link) as object)
    if (Object.hasOwn(link, method)) prototype = link;
  return prototype;
}

/** What is written after the end is not sent. */
const answerOf = (response: object): BodyCopy | undefined =>
  (response as ServerResponse | undefined)?.writableEnded ? undefined : open.get(response)?.bodies?.[1];

/** Hears of requests through the prototypes of Node's classes. A listener would count towards the program's own limit. */
function followClasses(request: IncomingMessage, response: ServerResponse): void {
  if (followed.has(request.constructor)) return;
  followed.add(request.constructor);
  const [incoming, outgoing] = [
    prototypeWith("_addHeaderLine", request),
    prototypeWith("assignSocket", response),
  ];
  if (followed.has(incoming)) return;
  followed.add(incoming);
  // On Node 24, the events of a request's body run in the context of its connection.
  onRead(incoming, "emit", (message) => {
    const [context, current] = [open.get(message)?.context, currentContext()];
    if (context && (context.owner !== current.owner || context.tree !== current.tree)) enterContext(context);
  });
  onRead(outgoing, "emit", (message) => void (Reflect.get(message, "_closed") && open.get(message)?.end()));
  const [sent, answered] = [copying((message) => open.get(message)?.bodies?.[0]), copying(answerOf)];
  onRead(outgoing, "end", (message, end) => {
    open.get(message)?.noteAnswerer();
    return patterns.length > 0 ? answered(end) : undefined;
  });
  if (patterns.length === 0) return;
  onRead(incoming, "push", (_, push) => sent(push));
  onRead(outgoing, "write", (_, write) => answered(write));
}

function startRequest(message: unknown): void {
  const { request, response, server } = message as {
    request: IncomingMessage;
    response: ServerResponse;
    server: Server;
  };
  if (thisProcess.hasTests || thisProcess.outerTest) return;
  thisProcess.hasServed = true;
  // A callback that serves this request may run outside it, and then needs room in the tree of the process.
  processTest.tree.renewals++;
  if (processTest.tree.bytes > MOST_OUTSIDE) shrink(processTest.tree, MOST_OUTSIDE / 2);
  followClasses(request, response);
  const served = new ServedRequest(request, response, server);
  for (const key of [request, response, served.test ?? {}]) open.set(key, served);
  enterContext(served.context);
}

export const followRequests = (): void => subscribe("http.server.request.start", startRequest);

import { describeFields } from "../core/properties.js";
import {
  classNameOf,
  dataOf,
  findProperty,
  isObject,
  prototypesOf,
  ownData,
  sourceOf,
  symbolData,
} from "../core/reflect.js";
import { classOf, type KnownType } from "./known-type.js";
import { withOwnFields, wordsIn } from "./platform.js";

// Node's requests and responses each lead to the whole server. All here is read from data that Node has already stored.

// The fields that Node, Express and Fastify define on each kind of object. Any other is the program's, and is shown.
const STREAM = "_events _eventsCount _maxListeners _readableState _writableState";
const INCOMING = `${STREAM} socket client httpVersion httpVersionMajor httpVersionMinor complete rawHeaders rawTrailers
  joinDuplicateHeaders aborted upgrade url method statusCode statusMessage headers trailers req _consuming _dumped`;
const OUTGOING = `${STREAM} outputData outputSize writable destroyed _last chunkedEncoding shouldKeepAlive
  maxRequestsOnConnectionReached _defaultKeepAlive useChunkedEncodingByDefault sendDate _removedConnection _removedContLen
  _removedTE strictContentLength _contentLength _hasBody _trailer finished _headerSent _closed _header _keepAliveTimeout
  _onPendingData socket statusCode statusMessage req _sent100 _expect_continue _maxRequestsPerSocket`;
const CLIENT_REQUEST = `agent socketPath method maxHeaderSize insecureHTTPParser joinDuplicateHeaders path _ended res aborted
  timeoutCb timeout upgradeOrConnect parser maxHeadersCount reusedSocket host protocol`;
const EXPRESS_REQUEST =
  "res next baseUrl originalUrl _parsedUrl _parsedOriginalUrl params query route body _body length";
const FASTIFY = "id params raw query log body request";
const SOCKET = `${STREAM} connecting _hadError _parent _host _closeAfterHandlingError allowHalfOpen _sockname _peername
  _pendingData _pendingEncoding server _server parser timeout _httpMessage _paused on addListener prependListener setEncoding
  _tlsOptions _secureEstablished _securePending _newSessionPending _controlReleased _SNICallback _requestCert
  _rejectUnauthorized ssl secureConnecting`;

const OUTGOING_REQUEST = `${OUTGOING} ${CLIENT_REQUEST}`;
const OUTGOING_RESPONSE = `${OUTGOING} locals`;
const INCOMING_TO_EXPRESS = `${INCOMING} ${EXPRESS_REQUEST}`;

function standardFieldsOf(message: object): Set<string> {
  const has = (key: string): boolean => Object.hasOwn(message, key);
  if (has("outputData")) return wordsIn(has("agent") ? OUTGOING_REQUEST : OUTGOING_RESPONSE);
  return wordsIn(has("originalUrl") ? INCOMING_TO_EXPRESS : INCOMING);
}

const present = (fields: object): object =>
  Object.fromEntries(
    Object.entries(fields).filter(
      ([key, field]) => field !== undefined && (key === "body" || (field !== null && field !== "")),
    ),
  );

/** Routers give these no prototype, or one of their own, which is of no interest. */
function plainCopy(value: unknown): unknown {
  if (
    !isObject(value) ||
    prototypesOf(value).names.some((name) => !/^(?:Object|Empty|NullObject)$/.test(name))
  )
    return value;
  return Object.keys(value).length > 0
    ? Object.defineProperties({}, Object.getOwnPropertyDescriptors(value))
    : undefined;
}

function headersFrom(pairs: [string, unknown][]): object {
  const headers = new Map<string, unknown>();
  for (const [written, value] of pairs) {
    const name = written.toLowerCase();
    headers.set(name, headers.has(name) ? [headers.get(name), value].flat() : value);
  }
  return Object.fromEntries(headers);
}

function receivedHeaders(message: object): unknown {
  const parsed =
    ownData(message, "headers") ?? symbolData(message, "kHeaders") ?? symbolData(message, "headers");
  if (parsed) return plainCopy(parsed);
  const raw = ownData(message, "rawHeaders") as string[];
  return headersFrom(
    raw.flatMap((name, index): [string, unknown][] => (index % 2 ? [] : [[name, raw[index + 1]]])),
  );
}

function sentHeaders(message: object): object {
  const head = ownData(message, "_header");
  if (typeof head !== "string")
    return headersFrom(
      Object.values((symbolData(message, "kOutHeaders") ?? {}) as Record<string, [string, unknown]>),
    );
  return headersFrom(
    Array.from(head.matchAll(/\r\n([^:\r]+): ([^\r]*)/g), ([, name = "", value]) => [name, value]),
  );
}

/** Express 5 parses the query in a getter. That is run unless the app has given it a parser of its own. */
function queryOf(request: object): unknown {
  const property = findProperty(request, "query");
  if (!property?.get) return property?.value;
  const settings = ownData(dataOf(request, "app"), "settings");
  const parser = isObject(settings) ? dataOf(settings, "query parser") : undefined;
  const isInert = typeof parser === "string" && sourceOf(property.get).includes("query parser fn");
  return isInert ? property.get.call(request) : undefined;
}

function incoming(message: object): object {
  const get = (key: string): unknown => ownData(message, key);
  const headers = receivedHeaders(message);
  if (!get("method") && get("statusCode"))
    return present({
      statusCode: get("statusCode"),
      statusMessage: get("statusMessage"),
      headers,
      body: get("body"),
    });
  // Inside a mounted router, `url` is what is left of the address.
  const address = {
    url: get("url"),
    originalUrl: get("originalUrl") === get("url") ? undefined : get("originalUrl"),
  };
  const routed = { params: plainCopy(get("params")), query: plainCopy(queryOf(message)), body: get("body") };
  return present({ method: get("method"), ...address, headers, ...routed });
}

function outgoing(message: object): object {
  const get = (key: string): unknown => dataOf(message, key);
  const headers = sentHeaders(message);
  const first = Object.hasOwn(message, "agent")
    ? {
        method: get("method"),
        url: `${get("protocol")}//${ownData(headers, "host") ?? get("host")}${get("path")}`,
      }
    : { statusCode: get("statusCode"), statusMessage: get("statusMessage") };
  const progress = { headersSent: Boolean(get("_header")), finished: get("finished") };
  return present({ ...first, headers, ...progress, locals: plainCopy(get("locals")) });
}

/** HTTP/2's classes keep all under symbols. */
function http2(message: object): object {
  const headers = plainCopy(symbolData(message, "headers")) ?? {};
  const statusCode = ownData(symbolData(message, "state"), "statusCode");
  return present({
    method: ownData(headers, ":method"),
    url: ownData(headers, ":path"),
    statusCode,
    headers,
  });
}

function fieldsOf(message: object): object | undefined {
  const { names } = prototypesOf(message);
  if (!names.includes("Stream")) return undefined;
  if (names.some((name) => name.startsWith("Http2Server"))) return http2(message);
  if (names.includes("OutgoingMessage")) return outgoing(message);
  return ownData(message, "rawHeaders") ? incoming(message) : undefined;
}

const httpMessage: KnownType = {
  matches: (prototype) =>
    /^(?:(?:Incoming|Outgoing)Message|Http2Server(?:Request|Response))$/.test(classOf(prototype)),
  followsRules: true,
  describe(message, walk, policy) {
    const fields = walk.getters === undefined ? fieldsOf(message) : undefined;
    return (
      fields &&
      describeFields(
        classNameOf(message),
        withOwnFields(fields, message, standardFieldsOf(message)),
        walk,
        policy,
      )
    );
  },
};

const fastify: KnownType = {
  matches: (prototype) => hasOwnAll(prototype, "routeOptions", "server"),
  followsRules: true,
  describe(value, walk, policy) {
    const get = (key: string): unknown => ownData(value, key);
    const raw = get("raw");
    if (!isObject(raw) || walk.getters !== undefined) return undefined;
    const base = fieldsOf(raw) as { headers?: object };
    const pending = symbolData(value, "fastify.reply.headers");
    const fields = pending
      ? { ...base, headers: { ...base.headers, ...(pending as object) } }
      : present({
          id: get("id"),
          ...base,
          params: plainCopy(get("params")),
          query: plainCopy(get("query")),
          body: get("body"),
        });
    return describeFields(
      pending ? "Reply" : "Request",
      withOwnFields(fields, value, wordsIn(FASTIFY)),
      walk,
      policy,
    );
  },
};

function hasOwnAll(prototype: object, ...keys: string[]): boolean {
  return keys.every((key) => Object.hasOwn(prototype, key));
}

const socket: KnownType = {
  matches: (prototype) =>
    classOf(prototype) === "Socket" && hasOwnAll(prototype, "remoteAddress", "_getpeername"),
  followsRules: true,
  describe(value, walk, policy) {
    if (walk.getters !== undefined) return undefined;
    // Node's own getters, which ask the system and change nothing.
    const base = prototypesOf(value).chain.find((link) => this.matches(link)) as object;
    const keys = ["readyState", "remoteAddress", "remotePort", "localAddress", "localPort", "bytesRead"];
    const fields = present(Object.fromEntries(keys.map((key) => [key, Reflect.get(base, key, value)])));
    return describeFields(classNameOf(value), withOwnFields(fields, value, wordsIn(SOCKET)), walk, policy);
  },
};

export const serverTypes = [httpMessage, fastify, socket];

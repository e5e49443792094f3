import { host } from "../host/index.js";
import { settings } from "../output/settings.js";
import { copyOf, Description, itemsOf, keyed, leaf } from "../render/description.js";
import { literal } from "../render/escape.js";
import { replaceForms } from "./forms.js";
import { KnownSecrets, numberOf } from "./known.js";
import {
  describesFields,
  isSecretUnder,
  mayBeSecret,
  secrecyOf,
  secrecyOfName,
  type Secrecy,
} from "./names.js";

// A value that the user names is printed. A value that we chose goes through here, and is masked if it is a secret.

const CUT_MARK = /(?:…|\.\.\.) (\d+) more characters?$/;
const BYTES = /^(?:Buffer|Uint8Array|ArrayBuffer)$/;

/** What holds a value. A `parameter` goes with a statement that names a secret. */
interface Holder {
  name: string;
  secrecy: Secrecy | "parameter";
  /** For a list of parameters, the indexes of those that go with other columns. */
  plain?: Set<number>;
}

/** The secrets of the record that is being made. With none, nothing is masked. */
let known: KnownSecrets | undefined;

function secretsOfEnvironment(): KnownSecrets {
  const secrets = new KnownSecrets();
  const add = (secret: string): string => (secrets.add(secret), "");
  for (const [name, value = ""] of Object.entries(host.variables())) {
    if (isSecretUnder(name, secrecyOfName(name), value)) add(value);
    if (/:\/\/|^B\w+ /.test(value)) replaceForms(value, add);
  }
  return secrets;
}

/** Makes one record, with masks. `make` runs again if it has met a secret, which an earlier value may have held too. */
export function masking<T>(make: () => T): T {
  if (known || settings().secrets === "show") return make();
  try {
    const { size } = (known = secretsOfEnvironment());
    const record = make();
    return known.size > size ? make() : record;
  } finally {
    known = undefined;
  }
}

function partMask(secret: string): string {
  known?.add(secret);
  return `<secret #${numberOf(secret)}>`;
}

/** `replaceOwn` finds the secrets that only this kind of text has. */
export function maskText(
  text: string,
  replaceOwn?: (text: string, replace: typeof partMask) => string,
): string {
  if (!known) return text;
  return known.replace(replaceForms(replaceOwn?.(text, partMask) ?? text, partMask), partMask);
}

function maskString(description: Description, value: string, { name, secrecy }: Holder): Description {
  const [mark = "", rest = 0] = CUT_MARK.exec(value) ?? [];
  const start = value.slice(0, value.length - mark.length);
  const isNamed = secrecy === "parameter" ? mayBeSecret(start) : isSecretUnder(name, secrecy, start);
  const text = maskText(value);
  const isOnePart = /^<secret #\d+>$/.test(text.replace(CUT_MARK, ""));
  // `Bearer <secret #1>` says more than a mask of the whole.
  const hasScheme = /^(?:Bearer|Basic) <secret #\d+>$/.test(text);
  if (hasScheme || !(isNamed || isOnePart || known?.has(value))) {
    if (text === value) return description;
    const kept = text.replace(CUT_MARK, "");
    return new Description(literal(kept) + mark, "string", "string", text);
  }
  known?.add(start);
  const length = start.length + Number(rest);
  // Two secrets that were cut may differ in what was cut.
  const number = mark ? "" : ` #${numberOf(value)}`;
  return leaf(`<secret${number}, ${length} character${length === 1 ? "" : "s"}>`, "special", "string");
}

const stringIn = (item: Description | undefined): string | undefined =>
  item?.type === "string" && item.style === "string" && typeof item.data === "string" ? item.data : undefined;

/** The name of a member. It may be the member before it, as in `["authorization", "…"]` and `{ name, value }`. */
function nameOf(items: Description[], index: number, { name }: Holder): string | undefined {
  const item = items[index] as Description;
  const { key } = item;
  if (key === "value") return stringIn(items.find((other) => other.key === "name" || other.key === "key"));
  if (key !== undefined) return typeof key === "object" ? stringIn(key) : String(key);
  const before = stringIn(items[index - 1]);
  // A list of names, such as `["password", "email"]`, is no pair.
  const isPair =
    index % 2 === 1 && (/headers$/i.test(name) || !/^[a-z][A-Za-z_]*$/.test(stringIn(item) ?? ""));
  return before &&
    /^[\w-]+$/.test(before) &&
    (before.startsWith("--") || (isPair && secrecyOf(before) === "secret"))
    ? before
    : undefined;
}

function maskItems(items: Description[], holder: Holder): Description[] {
  const isAboutFields = describesFields(holder.name);
  // All that `cookies` holds is secret. Of what `credentials` holds, a user's name is not.
  const inherited =
    holder.secrecy !== "secret"
      ? undefined
      : /(?:cookie|secret|password)s$/i.test(holder.name)
        ? "secret"
        : "suspect";
  return items.map((item, index) => {
    const name = nameOf(items, index, holder);
    const own = name === undefined || isAboutFields ? undefined : secrecyOf(name);
    const secrecy =
      holder.secrecy === "parameter" && own !== "secret"
        ? holder.plain?.has(index) && item.key === undefined
          ? undefined
          : holder.secrecy
        : (own ??
          (item.key === undefined || (item.key === "value" && holder.secrecy === "secret")
            ? holder.secrecy
            : inherited));
    const masked = maskUnder(item, { name: name ?? holder.name, secrecy });
    const key =
      typeof item.key === "object"
        ? maskUnder(item.key, NO_HOLDER)
        : typeof item.key === "string"
          ? maskText(item.key)
          : item.key;
    return masked === item && key === item.key ? item : keyed(key, masked === item ? copyOf(item) : masked);
  });
}

const NO_HOLDER: Holder = { name: "", secrecy: undefined };

/** Gives the same description if it holds no secret. Descriptions are shared, so none is changed. */
function maskUnder(description: Description, holder: Holder): Description {
  const { text, type, data, expanded, identity } = description;
  const value = stringIn(description);
  if (value !== undefined) return maskString(description, value, holder);
  const bytes = BYTES.test(type)
    ? (description.items?.map((item) => item.text).join(" ") ?? text)
    : undefined;
  if (bytes !== undefined && (holder.secrecy === "secret" || maskText(bytes) !== bytes))
    return leaf(`<secret ${type}>`, "special", type);
  if (type === "number" || description.style === "keyword") return description;
  const items = description.items && itemsOf(description);
  const copy = copyOf(description);
  copy.identity = identity;
  copy.text = maskText(text);
  copy.expanded &&= maskText(copy.expanded);
  copy.data =
    typeof data === "string" ? maskText(data) : data instanceof Description ? maskUnder(data, holder) : data;
  copy.items = items && maskItems(items, holder);
  copy.isShared = undefined;
  const isSame = copy.text === text && copy.expanded === expanded && copy.data === data;
  return isSame && (items ?? []).every((item, index) => item === copy.items?.[index]) ? description : copy;
}

/** `source` is the name that holds the value, or the text of the expression that gave it. */
export const mask = (description: Description, source = ""): Description =>
  known ? maskUnder(description, { name: source, secrecy: secrecyOf(source) }) : description;

/** For the parameters of a statement that names a secret. Those at the `plain` indexes go with other columns. */
export const maskParameters = (description: Description, plain: Set<number>): Description =>
  known ? maskUnder(description, { name: "", secrecy: "parameter", plain }) : description;

/** For a text that is made too often to read the environment each time: the path of every request. */
export const maskByForm = (text: string): string =>
  settings().secrets === "show" ? text : replaceForms(text, partMask);

// What the name of a variable, a field, a column or a header says of the string that it holds.

/** Under a `secret` name, any string is a secret. Under a `suspect` one, only a string that looks like a key is. */
export type Secrecy = "secret" | "suspect" | undefined;

const SECRET_WORD =
  /^(?:\w*(?:password|passwd|apikey|secretkey|accesstoken|authtoken)|pwd|passphrase|passcode|secret|authorization|cookie|credential|jwt|requirepass|masterauth)s?\d*$/;
/** These count only at the end of a name: `smtpPass`, but not `passCount`. */
const SECRET_ENDING = /(?:^| )(?:auth|pass|pw|otp|cvv|cvc)$/;
const QUALIFIED =
  /(?:^| )(?:api|access|refresh|auth|bearer|private|signing|encryption|master|licen[cs]e|session|reset|csrf|xsrf) (?:key|token)s?$|(?:^| )id token$/;
const SUSPECT = /(?:^| )(?:keys?|tokens?|signature|sig|session(?: id)?|sid|hmac)$/;
const PLAIN_KEY =
  /(?:^| )(?:cache|sort|primary|foreign|public|partition|object|storage|query|routing|idempotency|publishable) keys?$/;
/** A name that ends like this is about a secret, and does not hold one: `passwordError`. */
const ABOUT =
  /(?:^| )(?:name|type|kind|url|uri|path|file|dir|domain|error|issue|message|label|hint|placeholder|field|column|rule|policy|pattern|schema|status|strength|mode|scheme|algorithm|issuer|audience|email|user|id|at|in|expiry)s?$/;
/** A value that a program puts under a secret's name, and that is none: a missing one, a setting or a folder. */
const NO_SECRET =
  /^\s*$|^(?:(?:Bearer|Basic|Token) ?)?(?:undefined|null)?$|^(?:include|omit|same-origin|true|false|[Rr]equired|optional|none|[Ii]nvalid)$|^<secret\b/;
const FOLDER = /^(?:\/|[A-Z]:\\)/;
/** `firstName`, `user.address.city` or `cart:12`: what a map or a lexer calls a key or a token. */
const WORDS = /^[A-Za-z][a-z]*(?:(?:[./][A-Za-z]|[A-Z][a-z])[a-z]*)+$|^[a-z]+:|^\.{0,2}\/[\w.-]+\//;
/** Under the very name `key`: the name of a file or of a constant, or the id of a row. */
const MAP_KEY =
  /\/[\w.-]{1,100}\.[a-z]{2,4}$|^[A-Z]{1,30}(?:_[A-Z]{1,30}){2,9}$|^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const [SHORTEST_KEY, SHORTEST_CONSTANT_KEY] = [16, 8];
const LONGEST_NAME = 200;

/** `x-api-key`, `apiKey` and `API_KEY` all end in `api key`. */
const wordsOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .replace(/[^A-Za-z\d]+/g, " ")
    .trim()
    .toLowerCase();

/** Whether the fields of an object with this name describe other fields, as in `errors.password`. */
export const describesFields = (name: string): boolean =>
  /(?:^| )(?:errors|issues|messages|labels|rules|schema)$/.test(wordsOf(name.slice(-LONGEST_NAME)));

export function secrecyOfName(name: string): Secrecy {
  const words = wordsOf(name);
  if (SUSPECT.test(words) && !QUALIFIED.test(words) && PLAIN_KEY.test(words)) return undefined;
  const isSecret = words.split(" ").some((word) => SECRET_WORD.test(word)) || SECRET_ENDING.test(words);
  if ((isSecret && !ABOUT.test(words)) || QUALIFIED.test(words)) return "secret";
  return SUSPECT.test(words) ? "suspect" : undefined;
}

/** For a name, or the text of an expression. `password.trim()` is as secret as `password`, and what `makeToken()` gives is suspect. */
export function secrecyOf(source: string): Secrecy {
  // A form names a nested field as `user[password]`.
  const nested = /\[(\w{1,60})\](?:\[\])?$/.exec(source.slice(-LONGEST_NAME))?.[1];
  if (nested && secrecyOfName(nested) === "secret") return "secret";
  const text = source.slice(-LONGEST_NAME).replace(/(?:\[\w{0,30}\]){1,3}$/, "");
  const [, receiver, method] = /^(?:(.*)\.)?([\w$]+)\((?:[^()]|\([^()]*\))*\)$/.exec(text) ?? [];
  if (method) return (receiver && secrecyOf(receiver)) || (secrecyOfName(method) && "suspect");
  const [, holder = "", name = ""] = /^(?:(.*)[.[ (])?["'`]?([\w$#-]+)["'`]?\]?$/.exec(text) ?? [];
  return describesFields(holder) ? undefined : secrecyOfName(name);
}

export function isSecretUnder(name: string, secrecy: Secrecy, value: string): boolean {
  if (!secrecy || NO_SECRET.test(value) || (/pwd$/i.test(name) && FOLDER.test(value))) return false;
  if (secrecy === "secret") return true;
  const shortest = /(?:^|\.)[A-Z][A-Z\d_]+$/.test(name) ? SHORTEST_CONSTANT_KEY : SHORTEST_KEY;
  const start = value.slice(0, 100).trimEnd();
  return (
    start.length >= shortest &&
    !/\s/.test(start) &&
    !WORDS.test(start) &&
    !(/(?:^|\.)key$/.test(name) && MAP_KEY.test(start))
  );
}

/** Of the strings that go with a statement that names a secret, those that may be the secret. An address or a date is not. */
export const mayBeSecret = (value: string): boolean =>
  value.length >= 8 &&
  !/^[\w.+-]+@[\w-]+\.[a-z.]+$|^\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?$|^<secret/.test(value);

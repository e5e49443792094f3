import { isSecretUnder, secrecyOfName, type Secrecy } from "./names.js";

// Finds the secrets that can be told by their form, anywhere in a text.

type Replace = (secret: string) => string;

/** In each, the first group comes before the secret, and the second is the secret. */
const FORMS = [
  /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,8}-----\s*)([^<\s-][^-]*)/g,
  /(:\/\/[^\s/:@"'<]{0,200}:)([^\s/"'<]{1,500})(?=@)/g,
  /(\bBearer +)((?=[\w.~+/-]{0,200}[\dA-Z_-]|[a-z]{16})[\w.~+/-]{4,}=*)/g,
  /(\bBasic +)((?=[A-Za-z\d+/]{1,200}[\dA-Z=])[A-Za-z\d+/]{6,}=*)(?![\w-])/g,
  /(^|[^\w-])(eyJ[\w-]{8,}\.[\w-]{2,}(?:\.[\w-]*)?)/g,
  /()(\$(?:2[aby]\$\d\d|argon2(?:id|i|d))\$[\w./+=,$]{20,})/g,
  /(\b)((?:[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abpr]-|sk-(?:proj|ant)-)[\w-]{10,})/g,
];
/** `"password": "…"` in JSON, which may itself be in a string, and `password=…` in a query, a cookie or a connection string. */
const PAIRS = [
  /((?:^| )--([\w-]{1,60}) )([^\s-]\S*)/g,
  /(\\?["']([\w-]{1,60})\\?["'] ?: ?\\?")((?:[^"\\]|\\[^"]|\\"(?![,}\s]))+)/g,
  /((?:^|[\s{,])["']?([\w-]{1,60})["']?(?:: ?| ?= ?)')([^'\n]+)/g,
  /((?:^|[\s{,])([\w-]{1,60})(?:: ?| ?= ?)")([^"\n]+)/g,
  /((?:^|[?&;#\s"'])((?:[\w.[\]-]|%5[BD]){1,60})=)([^\s&;#"'<=$?][^\s&;#"']*)/g,
  /((?:^|\n)((?:Proxy-)?Authorization|(?:Set-)?Cookie|X-Api-Key): )([^\r\n]+)/gi,
];

/** A URL's parameters have no other use for these words. */
export function secrecyOfParameter(name: string): Secrecy {
  const secrecy = secrecyOfName(name.replace(/%5[BD]/g, " "));
  return secrecy === "suspect" ? "secret" : name === "code" ? "suspect" : secrecy;
}

export function replaceForms(text: string, replace: Replace): string {
  const formed = FORMS.reduce(
    (rest, form) => rest.replace(form, (_, before: string, secret: string) => before + replace(secret)),
    text,
  );
  return PAIRS.reduce(
    (rest, pair) =>
      rest.replace(pair, (whole: string, before: string, name: string, value: string) => {
        const secrecy = /^[?&]/.test(before) ? secrecyOfParameter(name) : secrecyOfName(name);
        return isSecretUnder(name, secrecy, value) && !value.includes("<secret")
          ? before + replace(value)
          : whole;
      }),
    formed,
  );
}

const namesSecret = (word: string): boolean => secrecyOfName(word) === "secret" || /tokens?$/i.test(word);

/** Whether a statement or a command names a secret column or setting. */
export const mentionsSecret = (statement: string): boolean =>
  (statement.replace(/'[^']*'/g, "").match(/\w+/g) ?? []).some(namesSecret);

/** Of the strings that go with such a statement, those that may be the secret. An address or a date is not. */
export const mayBeSecret = (value: string): boolean =>
  value.length >= 8 &&
  !/^[\w.+-]+@[\w-]+\.[a-z.]+$|^\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?$|^<secret/.test(value);

export function replaceInStatement(statement: string, replace: Replace): string {
  if (!mentionsSecret(statement) && !/\bidentified by\b/i.test(statement)) return statement;
  return statement.replace(/'((?:[^']|'')*)'/g, (whole, value: string, at: number) => {
    const isNamed = /(?:password|identified by)["`]? ?=? ?$/i.test(statement.slice(Math.max(0, at - 20), at));
    return mayBeSecret(value) || (isNamed && value) ? `'${replace(value)}'` : whole;
  });
}

/** In a Redis command, a secret follows its name, or is a rule of `ACL SETUSER`. */
export function replaceInCommand(command: string, replace: Replace): string {
  const words: string[] =
    command.match(/"(?:[^"\\]|\\.)*"|'[^']*'|`[^`]*`|<\d+ bytes>|… \d+ more|\S+/g) ?? [];
  const named = words.findIndex((word) => mentionsSecret(word));
  const isRules = /^ACL SETUSER /i.test(command);
  if (named < 0 && !isRules) return command;
  return words
    .map((word, index) => {
      if (/^<\d+ bytes>$|^… /.test(word)) return word;
      const value = word.replace(/^(["'`])(.*)\1$/, "$2");
      if (isRules) return /^[<>#!]./.test(value) ? value.charAt(0) + replace(value.slice(1)) : word;
      const followsName = index > 2 && secrecyOfName(words[index - 1] ?? "") === "secret";
      return index > named && value && (followsName || mayBeSecret(value)) ? replace(value) : word;
    })
    .join(" ");
}

import { isSecretUnder, secrecyOfName, type Secrecy } from "./names.js";

// Finds the secrets that can be told by their form, anywhere in a text.

export type Replace = (secret: string) => string;

/** In each, the first group comes before the secret, and the second is the secret. */
const FORMS = [
  /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,8}-----\s*)([^<\s-][^-]*)/g,
  /(:\/\/[^\s/:@"'<]*:)([^\s/"'<]+)(?=@)/g,
  /(:\/\/[\w.-]{1,60}:)([A-Za-z][\w+-]{0,60}\/[\w+/=-]{1,60})(?=@)/g,
  /(\b[Bb]earer +)((?![A-Z]?[a-z]{1,15}\b(?![-.+/~]))[\w.~+/-]{4,}=*)/g,
  /(\bBasic +)((?![A-Z]?[a-z]{2,20}(?:[A-Z][a-z]{2,20}){0,3}\b(?![=+/]))[A-Za-z\d+/]{6,}=*)(?![\w-])/g,
  /(\b(?:password|identified by) ')([^'\n]{1,200})(?=')/gi,
  /(^|[^\w-])(eyJ[\w-]{8,}\.[\w-]{2,}(?:\.[\w-]*)?)/g,
  /()(\$(?:2[aby]\$\d\d|argon2(?:id|i|d))\$[\w./+=,$]{20,})/g,
  /(\b)((?:[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abpr]-|sk-(?:proj|ant)-)[\w-]{10,})/g,
];
/** `"password": "…"` in JSON, which may itself be in a string, and `password=…` in a query, a cookie or a connection string. */
const PAIRS = [
  /((?:^| )--([\w-]{1,60}) )([^\s-]\S*)/g,
  /(\\?["']([\w-]{1,60})\\?["'] ?: ?\\?")((?:[^"\\]|\\[^"]|\\"(?![,}\s]))+)/g,
  /((?:^|[\s{,(])["']?([\w-]{1,60})["']?(?:: ?| ?= ?)')([^'\n]+)/g,
  /((?:^|[\s{,(])([\w-]{1,60})(?:: ?| ?= ?)")([^"\n]+)/g,
  /((?:^|[?&;#\s"'])((?:[\w.[\]-]|%5[BD]){1,60})=)([^\s&;#"'<=$?][^\s&;#"']*)/g,
  /(<(\w{1,60})>)([^<]{1,500})(?=<\/)/g,
  /((?:^|\n) {0,40}([\w-]{1,60}): )([^\s"'<]{1,500})(?=\r?\n|$)/g,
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
        if (isSecretUnder(name, secrecy, value) && !value.includes("<secret")) return before + replace(value);
        // A parameter may be a URL with a query of its own.
        const query = before.endsWith("=") ? value.indexOf("?") : -1;
        return query < 0 ? whole : before + value.slice(0, query) + replaceForms(value.slice(query), replace);
      }),
    formed,
  );
}

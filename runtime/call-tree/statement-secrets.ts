import type { Replace } from "../secrets/forms.js";
import { mayBeSecret, secrecyOfName } from "../secrets/names.js";

// The secrets of a SQL statement or a Redis command that names a secret column or setting.

/** A comment or a string. An apostrophe in a comment starts no string. */
const QUOTED = /--.*|\/\*[^*]{0,500}\*\/|'[^']*'|\$[a-z]{0,20}\$[^$]{0,500}\$[a-z]{0,20}\$/g;

const namesSecret = (word: string): boolean => secrecyOfName(word) === "secret" || /tokens?$/i.test(word);

/** Whether a statement or a command names a secret column or setting. */
export const mentionsSecret = (statement: string): boolean =>
  (statement.replace(QUOTED, "").match(/\w+/g) ?? []).some(namesSecret);

export function replaceInStatement(statement: string, replace: Replace): string {
  if (!mentionsSecret(statement)) return statement;
  return statement.replace(QUOTED, (whole) => {
    const mark = /^(?:'|\$\w*\$)/.exec(whole)?.[0];
    const value = mark && whole.slice(mark.length, -mark.length);
    return mark && value && mayBeSecret(value) ? mark + replace(value) + mark : whole;
  });
}

/** The indexes of the parameters that a statement compares with, or puts into, a column that is no secret. */
export function plainParameters(given: string): Set<number> {
  let count = 0;
  const statement = given
    .replace(QUOTED, "''")
    .replace(/["`]/g, "")
    .replace(/\?/g, () => `$${++count}`);
  const pairs = [...statement.matchAll(/(\w{1,64}) ?(?:=|<>|!=| i?like ) ?\$(\d{1,5})\b/gi)].map(
    ([, name, at]) => [name, at],
  );
  const [, names = "", rows = ""] =
    /\(([\w ,\n]{1,2000})\)\s{0,9}values\s{0,9}(\([^]*)/i.exec(statement) ?? [];
  const columns = names.split(",");
  for (const [, row = ""] of rows.matchAll(/\(([^()]{1,2000})\)/g)) {
    const values = row.split(",");
    if (values.length === columns.length)
      pairs.push(...values.map((value, at) => [columns[at], /^\$(\d+)$/.exec(value.trim())?.[1]]));
  }
  const indexesOf = (isSecret: boolean): number[] =>
    pairs
      .filter(
        ([name = ""]) => (namesSecret(name.trim()) || /^(?:value|key|hash)$/.test(name.trim())) === isSecret,
      )
      .map(([, at]) => Number(at) - 1);
  return new Set(indexesOf(false).filter((index) => !indexesOf(true).includes(index)));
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

// The patterns of `--request`: any of a method, a path with `*`, and a status.

export interface RequestPattern {
  method?: string;
  /** The path, split at each `*`. */
  path?: string[];
  /** Three characters, of which an `x` is any digit. */
  status?: string;
}

const METHOD =
  /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE|CONNECT|QUERY|SEARCH|PURGE|PROP(?:FIND|PATCH)|MKCOL|COPY|MOVE|(?:UN)?LOCK|REPORT)$/i;

export const splitPatterns = (list: string): string[] => list.split(";").filter((text) => text.trim());

/** Throws if the text is no pattern. */
export function parsePattern(text: string): RequestPattern {
  const pattern: RequestPattern = {};
  const words = text.split(/\s/).filter(Boolean);
  if (words.length === 0) throw new Error("it is empty. For every request, give '*'");
  for (const word of words) {
    const part = /^[/*]/.test(word)
      ? "path"
      : /^[1-5](?:\d\d|\dx|xx)$/i.test(word)
        ? "status"
        : METHOD.test(word)
          ? "method"
          : undefined;
    if (!part)
      throw new Error(
        `"${word}" is not a method, a path that starts with / or *, or a status such as 404 or 5xx`,
      );
    if (pattern[part]) throw new Error(`it has more than one ${part}. Give --request once for each`);
    if (word.includes(";")) throw new Error('it may hold no ";". Use * in its place');
    if (word.includes("?"))
      throw new Error('the query string takes no part in the match, so leave out the "?"');
    if (part === "path") pattern.path = word.split("*");
    else pattern[part] = part === "method" ? word.toUpperCase() : word.toLowerCase();
  }
  return pattern;
}

function matchesPath([first = "", ...others]: string[], path: string): boolean {
  const last = others.pop();
  if (last === undefined) return path === first;
  let from = path.startsWith(first) ? first.length : Infinity;
  for (const part of others)
    from = path.includes(part, from) ? path.indexOf(part, from) + part.length : Infinity;
  return from <= path.length - last.length && path.endsWith(last);
}

export const matchesRoute = (pattern: RequestPattern, method: string, path: string): boolean =>
  (pattern.method ?? method) === method && (!pattern.path || matchesPath(pattern.path, path));

export const matchesStatus = ({ status }: RequestPattern, given: number | undefined): boolean =>
  !status || (given !== undefined && String(given).startsWith(status.replace(/x/g, "")));

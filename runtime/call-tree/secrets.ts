import { masked } from "../inspect/shapes/fields.js";
import { keyed, leaf, type Description } from "../render/description.js";
import { literal } from "../render/escape.js";

// A call tree is printed whether or not the user asked for each value, and often into a log. So it keeps credentials out.

const SECRET_NAME =
  /key|token|secret|signature|passw|pwd|credential|auth(?!or\b|or_?id)|^(?:sig|jwt|code|session\w*)$/i;
const MASK = "***";

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A URL, or a path with a query string, without its password and the values of parameters that look like secrets. */
export function maskedUrl(url: string): string {
  const [, address = "", query] = /^([^?#]*)(?:\?([^#]*))?/.exec(url) ?? [];
  const parameters = query?.split("&").map((pair) => {
    const [name = ""] = pair.split("=", 1);
    return name !== pair && SECRET_NAME.test(decoded(name)) ? `${name}=${MASK}` : pair;
  });
  const plain = address.replace(/^([\w+.-]{1,20}:\/\/[^/:@]*:)[^/]*@/, `$1${MASK}@`);
  return parameters ? `${plain}?${parameters.join("&")}` : plain;
}

/** Takes the headers out of the description of a request or a response, and masks its URL. */
export function withoutSecrets(description: Description): Description {
  const { items, type } = description;
  if (!items || !/Request|Response|Message/.test(type)) return description;
  description.items = items
    .filter(({ key }) => key !== "headers")
    .map((item) =>
      item.key === "url" && typeof item.data === "string"
        ? keyed("url", leaf(literal(maskedUrl(item.data)), "string", "string"))
        : item,
    );
  description.size -= items.length - description.items.length;
  return description;
}

/** Masks the fields that some shape hides, at any depth. A row of a database is a plain object, which no shape of a class reaches. */
export function withoutFields(description: Description, names: unknown[]): Description {
  description.items &&= description.items.map((item) =>
    names.includes(item.key) ? keyed(item.key, masked()) : withoutFields(item, names),
  );
  return description;
}

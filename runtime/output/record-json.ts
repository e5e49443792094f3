import type { Site } from "../../syntax/sites/site.js";
import { typeName } from "../render/type-name.js";
import { host } from "../host/index.js";
import { renderDense } from "../render/dense.js";
import { escapeLine } from "../render/escape.js";
import { renderJson } from "../render/json.js";
import type { Entry } from "./entry.js";
import type { Output } from "./output.js";

/** A record as one line of JSON. */
export function jsonOf(site: Site, entries: Entry[], output: Output): string {
  const { file = null, line = null, column = null, function: name = null } = site;
  const ids = output.settings.thread ? host.thread() : undefined;
  const head = JSON.stringify({
    file,
    line,
    column,
    function: name,
    time: host.date().toISOString(),
    ...ids,
  });
  const values = entries.map(({ label = null, description: shown, view, rows }) => {
    const description = shown.whole ?? shown;
    const type = typeName(description) || null;
    const text = view === "type" ? type : renderDense(description, { width: Infinity });
    const value = view === "type" || description.type === "undefined" ? "null" : renderJson(description);
    return `${JSON.stringify({ source: label, type, text }).slice(0, -1)},"value":${value}${rows ? `,"rows":${JSON.stringify(rows)}` : ""}}`;
  });
  return escapeLine(`${head.slice(0, -1)},"values":[${values.join(",")}]}`);
}

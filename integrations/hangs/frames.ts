import { fileURLToPath } from "node:url";
import type { BusyFrame } from "../../protocol/events.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { finderByMap } from "../../runtime/host/scripts.js";
import { currentContext } from "../../runtime/output/context.js";
import { currentOutput } from "../../runtime/output/output.js";
import { abbreviate } from "../../runtime/render/abbreviate.js";
import { descriptionOf, previewOf } from "../../runtime/trace/preview.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { displayed } from "../runners/identity.js";
import type { PausedFrame } from "./shared.js";

const MOST_VARIABLES = 12;
const WIDEST_VALUE = 60;
/** The variables of our probes, of compilers, and of the function that Node puts round a CommonJS file. */
const NOT_USERS = /^(?:__|_dbg|\.|(?:exports|require|module|jest|arguments)$)/;

/** On Node 24, reading a variable throws if it has no value yet, or if the optimiser has dropped it. */
function variablesIn(scope: object): [string, unknown][] {
  return Reflect.ownKeys(scope).map((name) => {
    try {
      return [String(name), Reflect.get(scope, name)];
    } catch {
      return [String(name), undefined];
    }
  });
}

/** A frame of the paused thread in the user's own source, with its variables. `scopes` are its scopes, innermost first. */
export function describeFrame(
  { name, url, mapAddress, ...position }: PausedFrame,
  scopes: object[],
): BusyFrame | undefined {
  const finder = mapAddress ? finderByMap(mapAddress, url) : undefined;
  const place = finder ? finder(position) : { file: url, ...position };
  if (!place?.line || isInNodeModules(place.file)) return undefined;
  const { line } = place;
  const file = displayed(place.file.startsWith("file:") ? fileURLToPath(place.file) : place.file);
  let call = currentContext().call as TreeCall | undefined;
  const holdsLine = ({ site }: TreeCall): boolean =>
    site.file === file && (site.line ?? 0) <= line && line <= (site.lastLine ?? 0);
  while (call && !holdsLine(call)) call = call.parent;
  const output = { ...currentOutput(), methods: "never" } as const;
  const values = new Map(scopes.toReversed().flatMap(variablesIn));
  const parameters = call?.site.parameters.filter((own) => values.has(own)) ?? [];
  const others = [...values.keys()].filter(
    (own) => !parameters.includes(own) && !NOT_USERS.test(own) && typeof values.get(own) !== "function",
  );
  // V8 gives `undefined` for a variable that optimised code has no more use for.
  const isKnown = (own: string): boolean => values.get(own) !== undefined;
  const textOf = (own: string): string =>
    `${own} = ${abbreviate(descriptionOf(previewOf(values.get(own), output), output), WIDEST_VALUE)}`;
  const unknown = [...parameters, ...others].filter((own) => !isKnown(own)).slice(0, MOST_VARIABLES);
  return {
    file,
    line,
    function: name || undefined,
    parameters: parameters.map((own) => (isKnown(own) ? textOf(own) : own)),
    variables: [
      ...others.filter(isKnown).slice(-MOST_VARIABLES).map(textOf),
      ...(unknown.length > 0 ? [`undefined or optimised out: ${unknown.join(", ")}`] : []),
    ],
  };
}

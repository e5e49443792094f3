import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import type { BusyFrame } from "../../protocol/events.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { finderByMap } from "../../runtime/host/scripts.js";
import { currentContext } from "../../runtime/output/context.js";
import { currentOutput } from "../../runtime/output/output.js";
import { Copier } from "../../runtime/kept/copy.js";
import { packKept } from "../../runtime/call-tree/pack.js";
import { host } from "../../runtime/host/index.js";
import { framesIn } from "../../runtime/host/stack.js";
import type { Site } from "../../syntax/sites/site.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { displayed } from "../runners/this-process.js";
import { isProjectScript, type PausedFrame } from "./shared.js";

const MOST_VARIABLES = 12;
/** Vite runs its configuration from a bundle that it deletes at once, so no line of that can be told. */
const BUNDLED_CONFIG = /\.timestamp-\d{1,20}-\w{1,20}\.mjs$/;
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
  const values = new Map(scopes.toReversed().flatMap(variablesIn));
  const parameters = call?.site.parameters.filter((parameter) => values.has(parameter)) ?? [];
  const others = [...values.keys()].filter(
    (other) =>
      !parameters.includes(other) && !NOT_USERS.test(other) && typeof values.get(other) !== "function",
  );
  const copier = new Copier(call?.site ?? {}, "full");
  const variables = [...parameters, ...others.slice(-MOST_VARIABLES)].map((variable) => {
    const value = values.get(variable);
    // V8 gives `undefined` for a variable that optimised code has no more use for.
    const packed = value === undefined ? undefined : packKept(copier.keep(value), currentOutput(), variable);
    return { name: variable, value: packed, isParameter: parameters.includes(variable) };
  });
  return { file, line, function: name || undefined, variables };
}

/** The innermost line of the project's source in the text of a stack. */
export function projectFrameIn(stack: unknown): Site | undefined {
  const found = framesIn(String(stack ?? "")).find(
    ({ file }) => file && (isProjectScript(file, __dirname) || BUNDLED_CONFIG.test(file)),
  );
  if (found?.file && BUNDLED_CONFIG.test(found.file))
    return { file: basename(found.file).replace(BUNDLED_CONFIG, "") };
  const frame =
    found &&
    host.originalFrame({
      ...found,
      file: found.file?.startsWith("file:") ? fileURLToPath(found.file) : found.file,
    });
  return frame?.line ? { file: frame.file, line: frame.line } : undefined;
}

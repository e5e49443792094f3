import type { SourceMapPayload } from "node:module";
import remapping from "@jridgewell/remapping";
import { AnyMap, decodedMappings, encodedMap, TraceMap, traceSegment } from "@jridgewell/trace-mapping";
import type { Position } from "../read/lines.js";

// All that reads the inside of a source map. It is loaded only for a file that has one.

/** Where a map says that some code came from. */
export interface Mapping extends Position {
  /** An index of the map's `sources`. */
  source: number;
  /** What the identifier that starts there was called, if the map says. */
  name: string | undefined;
  /** Whether the map has this one segment for the whole line, so that its column says little. */
  isForLine: boolean;
}

const decoded = new WeakMap<SourceMapPayload, TraceMap>();

/** An index map as a plain one. */
export function flatten(map: object): SourceMapPayload {
  return encodedMap(
    new AnyMap(map as ConstructorParameters<typeof AnyMap>[0]),
  ) as unknown as SourceMapPayload;
}

export function mappingAt(map: SourceMapPayload, { line, column }: Position): Mapping | undefined {
  let tracer = decoded.get(map);
  if (!tracer) decoded.set(map, (tracer = new TraceMap({ ...map, version: 3 })));
  const segment = traceSegment(tracer, line - 1, column - 1);
  if (!segment || segment.length === 1 || !(segment[2] >= 0 && segment[3] >= 0)) return undefined;
  const name = segment[0] === column - 1 ? map.names[segment[4] ?? -1] : undefined;
  return {
    source: segment[1],
    line: segment[2] + 1,
    column: segment[3] + 1,
    name: typeof name === "string" ? name : undefined,
    isForLine: decodedMappings(tracer)[line - 1]?.length === 1,
  };
}

/** One map for two steps, of which `later` has a single source: what `earlier` describes. */
export function compose(later: SourceMapPayload, earlier: SourceMapPayload): SourceMapPayload {
  return {
    ...remapping([later, earlier] as Parameters<typeof remapping>[0], () => null),
  } as SourceMapPayload;
}

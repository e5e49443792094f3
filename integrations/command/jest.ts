import { readFileSync, writeFileSync } from "node:fs";
import Module, { type SourceMapPayload } from "node:module";
import { join } from "node:path";
import { threadId } from "node:worker_threads";
import type { Transformed } from "../../syntax/outputs/transform.js";
import { mark } from "../../syntax/probes/marks.js";
import { needsProbes, transformLazily } from "../node/load-source.js";

// Jest is given a file's text with the probes in it. Its cache is keyed by that text, so no other run sees them.

interface Result {
  code: string;
  sourceMapPath?: string | null;
}

type TransformFile<T> = (file: string, options: { isInternalModule?: boolean }, text?: string) => T;

interface ScriptTransformer {
  transform: TransformFile<Result>;
  transformAsync: TransformFile<Promise<Result>>;
}

interface Config {
  transform?: unknown[][];
}

let maps = 0;

/** Jest's map leads to the text that it was given. Stack traces and inline snapshots need the user's. */
function withFullMap(result: Result, probed: Transformed): Result {
  const folder = process.env.DBG_RUN;
  if (!folder) return result;
  const sourceMapPath = join(folder, `map-${process.pid}-${threadId}-${maps++}`);
  const theirs = result.sourceMapPath
    ? (JSON.parse(readFileSync(result.sourceMapPath, "utf8")) as SourceMapPayload)
    : undefined;
  writeFileSync(sourceMapPath, JSON.stringify(theirs ? probed.mapFrom(theirs) : probed.fullMap()));
  return { ...result, sourceMapPath };
}

function hookTransformer(
  transformer: ScriptTransformer,
  config: Config,
  known: Map<string, [string, Transformed | undefined]>,
): ScriptTransformer {
  const mayBeChecked = /ts-jest|jest-preset-angular/.test(String(config.transform));
  const probe: TransformFile<Transformed | undefined> = (file, options, given) => {
    const text = options?.isInternalModule ? "" : (given ?? readFileSync(file, "utf8"));
    if (!text || !needsProbes(text, file)) return undefined;
    // Each test file loads its modules afresh.
    if (known.get(file)?.[0] !== text)
      known.set(file, [
        text,
        transformLazily(text, {
          file,
          options: { strip: false },
          isFinal: true,
          mayBeChecked,
          probesOnly: true,
          hasProbeRuntime: true,
        }),
      ]);
    return known.get(file)?.[1];
  };
  const { transform, transformAsync } = transformer;
  transformer.transform = (file, options, text) => {
    const probed = probe(file, options, text);
    const result = transform.call(transformer, file, options, probed?.code ?? text);
    return probed ? withFullMap(result, probed) : result;
  };
  transformer.transformAsync = async (file, options, text) => {
    const probed = probe(file, options, text);
    const result = await transformAsync.call(transformer, file, options, probed?.code ?? text);
    return probed ? withFullMap(result, probed) : result;
  };
  mark("jest.hooked");
  return transformer;
}

export function hookJest(): void {
  const loader = Module as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const { _load: load } = loader;
  const known = new Map<string, [string, Transformed | undefined]>();
  loader._load = function (request, ...rest) {
    const exports = load.call(this, request, ...rest);
    if (request !== "@jest/transform") return exports;
    const own = exports as {
      createScriptTransformer(config: Config, ...others: unknown[]): Promise<ScriptTransformer>;
    };
    // Its exports are getters that cannot be replaced.
    return Object.create(own, {
      createScriptTransformer: {
        enumerable: true,
        value: async (config: Config, ...others: unknown[]) =>
          hookTransformer(await own.createScriptTransformer(config, ...others), config, known),
      },
    });
  };
}

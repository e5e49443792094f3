import { readFileSync, writeFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { join } from "node:path";
import { threadId } from "node:worker_threads";
import type { Transformed } from "../../syntax/outputs/transform.js";
import { mark } from "../../syntax/probes/marks.js";
import { mendCoverage, type Runtime } from "./jest-coverage.js";
import { followJestTests, type Environment } from "./jest-tests.js";
import { onRequire } from "./on-require.js";
import { needsProbes, transformLazily } from "../node/load-source.js";

// Jest is given a file's text with the probes in it. Its cache is keyed by that text, so no other run sees them.

interface Result {
  code: string;
  sourceMapPath?: string | null;
  /** For coverage: the user's text, and Jest's own map, which leads to the text with probes. */
  originalCode?: string;
  compilerMap?: SourceMapPayload;
}

type TransformFile<T> = (file: string, options: { isInternalModule?: boolean }, text?: string) => T;

interface ScriptTransformer {
  transform: TransformFile<Result>;
  transformAsync: TransformFile<Promise<Result>>;
  requireAndTranspileModule(name: string, ...rest: unknown[]): Promise<unknown>;
}

interface Config {
  transform?: unknown[][];
  testRunner?: string;
}

/** For each file, the text that was last seen and what it became. */
type Probed = Map<string, [string, Transformed | undefined]>;

/** What Jest calls to run one test file. */
type Framework = (
  global: object,
  config: object,
  environment: Environment,
  runtime: Runtime,
  file: string,
  ...rest: unknown[]
) => Promise<unknown>;

let maps = 0;

/** Jest's map leads to the text that it was given. Stack traces and inline snapshots need the user's. */
function withFullMap(result: Result, probed: Transformed): Result {
  try {
    const sourceMapPath = join(process.env.DBG_RUN as string, `map-${process.pid}-${threadId}-${maps++}`);
    const compilerMap = result.sourceMapPath
      ? (JSON.parse(readFileSync(result.sourceMapPath, "utf8")) as SourceMapPayload)
      : undefined;
    writeFileSync(
      sourceMapPath,
      JSON.stringify(compilerMap ? probed.mapFrom(compilerMap) : probed.fullMap()),
    );
    return { ...result, sourceMapPath, compilerMap, originalCode: probed.written };
  } catch {
    // Jest's map cannot be read, or the run has ended.
    return result;
  }
}

function hookTransformer(transformer: ScriptTransformer, config: Config, known: Probed): ScriptTransformer {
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
  const { transform, transformAsync, requireAndTranspileModule: load } = transformer;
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
  transformer.requireAndTranspileModule = async (name, ...rest) => {
    const loaded = await load.call(transformer, name, ...rest);
    if (name !== config.testRunner || typeof loaded !== "function") return loaded;
    return ((global, own, environment, runtime, file, ...others) => {
      mendCoverage(runtime, (path) => known.get(path)?.[1]);
      return followJestTests(environment, file, () =>
        (loaded as Framework)(global, own, environment, runtime, file, ...others),
      );
    }) satisfies Framework;
  };
  mark("jest.hooked");
  return transformer;
}

export function hookJest(): void {
  const known: Probed = new Map();
  type Exports = {
    createScriptTransformer(config: Config, ...others: unknown[]): Promise<ScriptTransformer>;
  };
  // Its exports are getters that cannot be replaced.
  onRequire("@jest/transform", (own: Exports) =>
    Object.create(own, {
      createScriptTransformer: {
        enumerable: true,
        value: async (config: Config, ...others: unknown[]) =>
          hookTransformer(await own.createScriptTransformer(config, ...others), config, known),
      },
    }),
  );
}

import { readFileSync, writeFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { isMainThread, threadId } from "node:worker_threads";
import { usableMap } from "../../syntax/maps/read.js";
import { noteHost } from "../../protocol/channel.js";
import { withDriverHook } from "../../protocol/drivers.js";
import { withoutMocks } from "../../protocol/builtins.js";
import { cachePath } from "../../protocol/run-cache.js";
import { leaveToCoverage } from "../run/current-run.js";
import { prepareRealm } from "../node/probe-runtime.js";
import { runners } from "../node/runners.js";
import type { Environment } from "../runners/jest.js";
import { onRead } from "../runners/on-read.js";
import { announceRunner } from "./runner-check.js";
import { onRequire } from "./on-require.js";
import { needsProbes, transformLazily } from "../node/load-source.js";

// Probes go into what Jest has compiled. So Jest's cache holds none, Istanbul counts none, and ts-jest still checks types.

interface Result {
  code: string;
  sourceMapPath?: string | null;
}

interface TransformOptions {
  isInternalModule?: boolean;
  collectCoverage?: boolean;
  coverageProvider?: string;
}

type TransformFile<T> = (file: string, options: TransformOptions | undefined, text?: string) => T;

interface ScriptTransformer {
  transform: TransformFile<Result>;
  transformAsync: TransformFile<Promise<Result>>;
  requireAndTranspileModule(name: string, ...rest: unknown[]): Promise<unknown>;
}

interface Config {
  testRunner?: string;
}

interface Runtime {
  _testPath?: string;
}

/** By file: the code that Jest last compiled it to, and the result with probes. Each test file loads its modules afresh. */
type Probed = Map<string, [compiled: string, result: Result]>;

/** What Jest calls to run one test file. */
type Framework = (
  global: object,
  config: object,
  environment: Environment,
  runtime: Runtime,
  file: string,
  ...rest: unknown[]
) => Promise<unknown>;

interface WatchHooks {
  getSubscriber(): { onTestRunComplete(listener: () => void): void };
}

export const jest = { isRunning: false, isAnnounced: false };

/** The runtimes whose test framework has started, or that are in the middle of a set-up file. */
const started = new WeakSet<Runtime>();

let maps = 0;

/** A result from Jest's cache names a map even if none was written. */
function mapOf({ sourceMapPath: path }: Result, file: string): SourceMapPayload | undefined {
  try {
    return path ? usableMap(readFileSync(path, "utf8"), file) : undefined;
  } catch {
    return undefined;
  }
}

function withProbes(result: Result, text: string, file: string): Result {
  try {
    const inputMap = mapOf(result, file);
    const probed = transformLazily(result.code, {
      file,
      options: { strip: false },
      isFinal: true,
      probesOnly: true,
      hasProbeRuntime: true,
      hidesProbes: true,
      isAfterCoverage: true,
      parseAs: "compiled.js",
      inputMap,
      compiledFrom: inputMap || result.code === text ? undefined : text,
    });
    if (!probed) return result;
    // Stack traces and inline snapshots need a map that leads to the user's text.
    const sourceMapPath = cachePath(`map-${process.pid}-${threadId}-${maps++}`) as string;
    writeFileSync(sourceMapPath, JSON.stringify(probed.fullMap()));
    return { ...result, sourceMapPath, code: probed.code };
  } catch {
    // The run has ended, and taken its folder with it.
    return result;
  }
}

function hookTransformer(transformer: ScriptTransformer, config: Config, known: Probed): ScriptTransformer {
  const finish = (result: Result, ...[file, options, given]: Parameters<TransformFile<Result>>): Result => {
    if (options?.isInternalModule) return result;
    if (options?.collectCoverage && options.coverageProvider === "v8") leaveToCoverage("Jest");
    const text = given ?? readFileSync(file, "utf8");
    const isWanted = needsProbes(text, file);
    if (isWanted && known.get(file)?.[0] !== result.code)
      known.set(file, [result.code, withProbes(result, text, file)]);
    const done = (isWanted && known.get(file)?.[1]) || result;
    const code = withDriverHook(done.code, file);
    return code === done.code ? done : { ...done, code };
  };
  const { transform, transformAsync, requireAndTranspileModule: load } = transformer;
  transformer.transform = (...args) => {
    const result = transform.apply(transformer, args);
    return withoutMocks(() => finish(result, ...args));
  };
  transformer.transformAsync = async (...args) => {
    const result = await transformAsync.apply(transformer, args);
    return withoutMocks(() => finish(result, ...args));
  };
  transformer.requireAndTranspileModule = async (name, ...rest) => {
    const loaded = await load.call(transformer, name, ...rest);
    if (name !== config.testRunner || typeof loaded !== "function") return loaded;
    return ((global, own, environment, runtime, file, ...others) => {
      started.add(runtime);
      const realm = environment.global as typeof globalThis;
      prepareRealm(realm, realm.Function.prototype);
      const run = (): Promise<unknown> =>
        (loaded as Framework)(global, own, environment, runtime, file, ...others);
      return (runners()?.followsTests && runners()?.followJest(environment, file, run)) || run();
    }) satisfies Framework;
  };
  jest.isRunning = true;
  noteHost("jest", "hooked");
  return transformer;
}

export function hookJest(): void {
  const known: Probed = new Map();
  type Exports = {
    createScriptTransformer(config: Config, ...others: unknown[]): Promise<ScriptTransformer>;
  };
  // Its exports are getters that cannot be replaced.
  onRequire("@jest/transform", (exports: Exports, from) => {
    if (!jest.isAnnounced && isMainThread && !process.env.JEST_WORKER_ID) announceRunner("jest", from);
    jest.isAnnounced = true;
    if (!exports.createScriptTransformer) return undefined;
    const value = async (config: Config, ...others: unknown[]): Promise<ScriptTransformer> =>
      hookTransformer(await exports.createScriptTransformer(config, ...others), config, known);
    return Object.create(exports, { createScriptTransformer: { enumerable: true, value } });
  });
  if (runners()?.followsTests) hookRuns();
}

/** Follows the set-up files that load before a test framework, and the end of each run in watch mode. */
function hookRuns(): void {
  const hooked = new WeakSet<object>();
  const once = <T extends object>(prototype: T | undefined, hook: (prototype: T) => void): undefined =>
    void (prototype && !hooked.has(prototype) && hooked.add(prototype) && hook(prototype));
  onRequire("jest-runtime", (exports: { default?: { prototype: Runtime } }) =>
    once(exports.default?.prototype, (prototype) =>
      onRead(prototype, "requireModule", (runtime, load) => {
        if (started.has(runtime) || runtime === prototype) return undefined;
        return (...args: unknown[]): unknown => {
          const run = (): unknown => Reflect.apply(load as CallableFunction, runtime, args);
          started.add(runtime);
          try {
            return runners()?.followJestSetUp(runtime._testPath, run);
          } finally {
            started.delete(runtime);
          }
        };
      }),
    ),
  );
  onRequire("jest-watcher", (exports: { JestHook?: { prototype: WatchHooks } }) =>
    once(exports.JestHook?.prototype, (prototype) =>
      onRead(prototype, "getEmitter", (hooks) =>
        once(hooks, () => hooks.getSubscriber().onTestRunComplete(() => runners()?.endRun())),
      ),
    ),
  );
}

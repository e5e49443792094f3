import { readFileSync, writeFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { isMainThread, threadId } from "node:worker_threads";
import { usableMap } from "../../syntax/maps/read.js";
import type { Transformed } from "../../syntax/outputs/transform.js";
import { noteHost } from "../../protocol/channel.js";
import { withDriverHook } from "../../protocol/drivers.js";
import { mendCoverage, type Runtime } from "./jest-coverage.js";
import { withoutMocks } from "../../protocol/builtins.js";
import { cachePath } from "../../protocol/run-cache.js";
import { needsSource } from "../run/current-run.js";
import { prepareRealm } from "../node/probe-runtime.js";
import { runners } from "../node/runners.js";
import type { Environment } from "../runners/jest.js";
import { onRead } from "../runners/on-read.js";
import { announceRunner } from "./runner-check.js";
import { onRequire } from "./on-require.js";
import { needsProbes, transformLazily } from "../node/load-source.js";

// Jest's cache is keyed by the text that it is given, so no other run sees a probe.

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

/** A file, as it was last seen. */
interface Probed {
  text: string;
  /** What Jest is given instead. */
  code?: string;
  probed?: Transformed;
  /** Makes of Jest's result the one that should run. */
  finish(result: Result): Result;
  last?: [compiled: string, result: Result];
}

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

/** Stack traces and inline snapshots need a map that leads to the user's text. */
function withMap(result: Result, more: () => [SourceMapPayload, Partial<Result>] | undefined): Result {
  try {
    const [map, fields] = more() ?? [];
    if (!map) return result;
    const sourceMapPath = cachePath(`map-${process.pid}-${threadId}-${maps++}`) as string;
    writeFileSync(sourceMapPath, JSON.stringify(map));
    return { ...result, sourceMapPath, ...fields };
  } catch {
    // The run has ended, and taken its folder with it.
    return result;
  }
}

const REQUEST = { options: { strip: false }, isFinal: true, probesOnly: true, hasProbeRuntime: true };

/** The steps of a function are those of its source, so their probes go in before Jest compiles it. */
function probeSource(text: string, file: string, mayBeChecked: boolean): Probed {
  const probed = transformLazily(text, { ...REQUEST, file, mayBeChecked });
  const finish = (result: Result): Result =>
    !probed
      ? result
      : withMap(result, () => {
          const compilerMap = mapOf(result, file);
          return [
            compilerMap ? probed.mapFrom(compilerMap) : probed.fullMap(),
            { compilerMap, originalCode: probed.written },
          ];
        });
  return { text, code: probed?.code, probed, finish };
}

/** The probes of a call tree go in afterwards. Jest's cache then serves, and ts-jest still checks the types of every file. */
function probeResult(text: string, file: string): Probed {
  const own: Probed = {
    text,
    finish: (result) =>
      withMap(result, () => {
        const inputMap = mapOf(result, file);
        const compiledFrom = inputMap || result.code === text ? undefined : text;
        own.probed = transformLazily(result.code, {
          ...REQUEST,
          file,
          hidesProbes: true,
          isAfterCoverage: true,
          parseAs: "compiled.js",
          inputMap,
          compiledFrom,
        });
        return own.probed && [own.probed.fullMap(), { code: own.probed.code }];
      }),
  };
  return own;
}

function hookTransformer(
  transformer: ScriptTransformer,
  config: Config,
  known: Map<string, Probed>,
): ScriptTransformer {
  const mayBeChecked = /ts-jest|jest-preset-angular/.test(String(config.transform));
  const probe: TransformFile<Probed | undefined> = (file, options, given) => {
    const text = options?.isInternalModule ? "" : (given ?? readFileSync(file, "utf8"));
    if (!text || !needsProbes(text, file)) return undefined;
    // Each test file loads its modules afresh.
    if (known.get(file)?.text !== text)
      known.set(file, needsSource() ? probeSource(text, file, mayBeChecked) : probeResult(text, file));
    return known.get(file);
  };
  const finish = (own: Probed | undefined, result: Result, file: string): Result => {
    if (own && own.last?.[0] !== result.code)
      own.last = [result.code, withoutMocks(() => own.finish(result))];
    const done = own?.last?.[1] ?? result;
    const code = withDriverHook(done.code, file);
    return code === done.code ? done : { ...done, code };
  };
  const { transform, transformAsync, requireAndTranspileModule: load } = transformer;
  transformer.transform = (file, options, text) => {
    const own = withoutMocks(() => probe(file, options, text));
    return finish(own, transform.call(transformer, file, options, own?.code ?? text), file);
  };
  transformer.transformAsync = async (file, options, text) => {
    const own = withoutMocks(() => probe(file, options, text));
    return finish(own, await transformAsync.call(transformer, file, options, own?.code ?? text), file);
  };
  transformer.requireAndTranspileModule = async (name, ...rest) => {
    const loaded = await load.call(transformer, name, ...rest);
    if (name !== config.testRunner || typeof loaded !== "function") return loaded;
    return ((global, own, environment, runtime, file, ...others) => {
      started.add(runtime);
      mendCoverage(runtime, (path) => known.get(path)?.probed, needsSource());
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
  const known = new Map<string, Probed>();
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

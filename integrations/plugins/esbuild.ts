import { existsSync, readFileSync } from "node:fs";
import { extname, resolve } from "node:path";
import type { Loader, OnLoadArgs, OnLoadResult, Plugin, PluginBuild } from "esbuild";
import type { PluginOptions } from "../../syntax/outputs/options.js";
import { checkOptions, transform, withInlineMap, type Request } from "../../syntax/outputs/transform.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { lookForWatch, runningMethod } from "./esbuild-watch.js";
import { BuildPurpose, MINIFIED } from "./mode.js";
import { checkCopied, checkShipped } from "./unstripped.js";
import { noteHost } from "../../protocol/channel.js";
import { currentRun, placesKey } from "../run/current-run.js";

const CODE = /^[jt]sx?$/;

function modeOf({ define, minify, platform = "browser" }: PluginBuild["initialOptions"]): string | undefined {
  return (
    define?.["process.env.NODE_ENV"]?.slice(1, -1) ??
    (minify && platform === "browser" ? MINIFIED : undefined)
  );
}

/** Only the first plugin that loads a file has a say. So those after ours load theirs, and we rewrite what they give. */
function follow(
  plugin: Plugin,
  rewrite: (args: OnLoadArgs, loaded: OnLoadResult) => OnLoadResult,
  then?: () => void,
): void {
  const { setup } = plugin;
  plugin.setup = async (build) => {
    plugin.setup = setup;
    const onLoad: PluginBuild["onLoad"] = (filter, load) =>
      build.onLoad(filter, async (args) => {
        const loaded = await load(args);
        return loaded?.contents === undefined || args.namespace !== "file" ? loaded : rewrite(args, loaded);
      });
    await setup.call(plugin, { ...build, onLoad });
    then?.();
  };
}

/** What a check has to say, in the form that esbuild takes from a callback. */
function messagesOf(
  check: (warn: (text: string) => void) => void,
): Pick<OnLoadResult, "warnings" | "errors"> {
  const warnings: { text: string }[] = [];
  try {
    check((text) => void warnings.push({ text }));
    return { warnings };
  } catch (error) {
    return { errors: [{ text: (error as Error).message }] };
  }
}

function purposeOf(build: PluginBuild, { strip }: PluginOptions): BuildPurpose {
  const purpose = new BuildPurpose(strip, modeOf(build.initialOptions));
  if (!purpose.dependsOnWatch || runningMethod() === "build") return purpose;
  let stop: (() => boolean) | undefined = lookForWatch();
  const stopLooking = (): void => {
    purpose.isLive ||= stop?.() === true;
    stop = undefined;
  };
  build.onStart(stopLooking);
  // A script may build once, and then watch.
  build.onEnd(() => void (purpose.isLive || (stop ??= lookForWatch())));
  build.onDispose(stopLooking);
  return purpose;
}

function setUp(plugin: Plugin, build: PluginBuild, given: PluginOptions): void {
  const {
    plugins = [],
    loader: loaders,
    absWorkingDir = ".",
    bundle,
    format,
    platform,
  } = build.initialOptions;
  const purpose = purposeOf(build, given);
  const settings = (): Request["options"] => ({ ...given, strip: purpose.strips });
  const seen = new Set<string>();
  build.onStart(() => void (purpose.strips || noteHost("esbuild", "hooked")));
  // In a bundle, `require` works in any file and leaves it what it was. Elsewhere the output's format decides.
  const request: Partial<Request> = bundle
    ? { defaultFormat: format === "esm" && platform !== "browser" && platform ? "module" : "commonjs" }
    : { defaultFormat: format ? "module" : undefined, runtime: () => "dbg-scan" };

  const rewrite = ({ path }: OnLoadArgs, loaded: OnLoadResult): OnLoadResult => {
    const { contents = "", loader = "js" } = loaded;
    seen.add(path);
    if (!CODE.test(loader)) return loaded;
    const warnings = [...(loaded.warnings ?? [])];
    const warn = (text: string): void => void warnings.push({ text });
    try {
      const text = typeof contents === "string" ? contents : Buffer.from(contents).toString();
      const result = transform(text, {
        ...request,
        file: path,
        run: currentRun(),
        parseAs: path.replace(
          /\.([cm]?)[^.]*$/,
          `.${/\.[cm][jt]s$/.test(path) && loader.length === 2 ? "$1" : ""}${loader}`,
        ),
        options: settings(),
        warn,
      });
      if (!result) return { ...loaded, warnings };
      if (purpose.strips) purpose.noteStripped((text) => warn(`dbg-scan: ${text}`));
      return { ...loaded, warnings, contents: withInlineMap(result.code, result.fullMap()) };
    } catch (error) {
      return { errors: [{ text: (error as Error).message }] };
    }
  };

  const loadOthers = (): void =>
    build.onLoad({ filter: /./, namespace: "file" }, (args) => {
      const { path } = args;
      const chosen = Object.entries(loaders ?? {})
        .filter(([end]) => path.endsWith(end))
        .sort(([a], [b]) => b.length - a.length)[0]?.[1];
      const loader =
        chosen ?? (SOURCE_FILE.test(path) ? (extname(path).replace(/^\.[cm]?/, "") as Loader) : "file");
      seen.add(path);
      if (/^(?:file|copy|dataurl)$/.test(loader))
        return messagesOf((warn) => checkCopied({ file: path, options: settings(), warn }));
      if (!CODE.test(loader) || args.with?.type || (isInNodeModules(path) && !placesKey())) return undefined;
      const contents = readFileSync(path, "utf8");
      const result = rewrite(args, { contents, loader });
      return result.contents === contents && !result.warnings?.length ? undefined : result;
    });

  const later = plugins.includes(plugin) ? plugins.slice(plugins.indexOf(plugin) + 1) : [];
  for (const other of later) follow(other, rewrite, other === later.at(-1) ? loadOthers : undefined);
  if (later.length === 0) loadOthers();
  if (!purpose.strips || plugins.indexOf(plugin) <= 0) return;
  build.initialOptions.metafile = true;
  build.onEnd(({ metafile }) =>
    messagesOf((warn) => {
      const inputs = Object.keys(metafile?.inputs ?? {}).map((name) => resolve(absWorkingDir, name));
      for (const file of inputs.filter(
        (path) => !seen.has(path) && SOURCE_FILE.test(path) && existsSync(path),
      ))
        checkShipped(
          readFileSync(file, "utf8"),
          { file, options: settings(), warn },
          "Put dbg-scan first among esbuild's plugins.",
        );
    }),
  );
}

export function esbuild(options: PluginOptions = {}): Plugin {
  checkOptions(options);
  const plugin: Plugin = { name: "dbg-scan", setup: (build) => setUp(plugin, build, options) };
  return plugin;
}

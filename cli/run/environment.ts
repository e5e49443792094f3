import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import {
  pathKeyIn,
  SAVED_PREFIX,
  saveLoaderVariables,
  SHIM_FOLDER,
  VARIABLES_FILE,
  withPreload,
} from "../../protocol/command.js";
import { TEST_VARIABLE } from "../../protocol/config.js";
import { quoted } from "./shell.js";

export const PRELOAD = join(__dirname, "preload.cjs");

/** A task's cached log would hide a run with probes, or show one later. Nx writes to its cache even when told to skip it. */
const withoutTaskCache = (folder: string): Record<string, string> => ({
  TURBO_CACHE: "local:,remote:",
  NX_SKIP_NX_CACHE: "true",
  NX_SKIP_REMOTE_CACHE: "true",
  NX_CACHE_DIRECTORY: join(folder, "nx-cache"),
  NX_WORKSPACE_DATA_DIRECTORY: join(folder, "nx-data"),
  NX_DAEMON: "false",
});

/**
 * A `node` that puts our preload back where a script has set `NODE_OPTIONS`, and then becomes the next one on `PATH`.
 * With ours in `NODE_OPTIONS`, Node drops those of an env file and the preloads of a config file, so there it is an argument.
 * Bash is preferred because dash drops variables with unusual names.
 */
function shimText(folder: string, preload: string): string {
  const hasBash = existsSync("/bin/bash");
  return `#!${hasBash ? "/bin/bash -p" : "/bin/sh"}
__flag=${quoted(withPreload("", preload))}
__rest=:$PATH:
__rest=\${__rest##*${quoted(`:${folder}:`)}}
__node=$(PATH=\${__rest%:}; command -v node) || __node=${quoted(process.execPath)}
case $NODE_OPTIONS in *${quoted(preload)}* | *.pnp.cjs*) ;; *) export NODE_OPTIONS="$__flag\${NODE_OPTIONS:+ $NODE_OPTIONS}" ;; esac
if [ "$NODE_OPTIONS" = "$__flag" ]; then
  case " $*" in *" --env-file"* | *" --"*config-file*) unset NODE_OPTIONS; set -- ${quoted(`--require=${preload}`)} "$@" ;; esac
fi
${hasBash ? `for __name in "\${!${SAVED_PREFIX}@}"; do export "\${__name#${SAVED_PREFIX}}=\${!__name}"; unset "$__name"; done` : ""}
exec ${hasBash ? "-a node " : ""}"$__node" "$@"
`;
}

/** The `node_modules/.bin` of a folder and of each above it, as `npx` has them. */
function projectBins(folder: string): string[] {
  const own = join(folder, "node_modules", ".bin");
  return [
    ...(existsSync(own) ? [own] : []),
    ...(dirname(folder) === folder ? [] : projectBins(dirname(folder))),
  ];
}

/** The environment of the command `name`, which leads each Node process of it to `variables`. */
export function environmentFor(
  name: string,
  variables: Record<string, string>,
  folder: string,
  root: string,
): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { ...process.env, ...variables, DBG_ROOT: root, DBG_RUN: folder };
  // A run that a test has started reports by itself.
  Reflect.deleteProperty(env, TEST_VARIABLE);
  const own = Object.entries(env).filter(([key]) => /^DBG(?:_|$)/.test(key));
  writeFileSync(join(folder, VARIABLES_FILE), JSON.stringify(Object.fromEntries(own)));
  const shims = join(folder, SHIM_FOLDER);
  mkdirSync(shims);
  // Windows cannot run a script in the place of a program. There the preload's hook on child processes does all.
  if (process.platform !== "win32")
    writeFileSync(join(shims, "node"), shimText(shims, PRELOAD), { mode: 0o755 });
  saveLoaderVariables(env);
  const key = pathKeyIn(env);
  const path = env[key]?.split(delimiter) ?? [];
  // Any other command finds what it would have found without us.
  const bins = projectBins(root).filter((bin) => !path.includes(bin));
  const isOwn = bins.some((bin) => existsSync(join(bin, name)));
  return {
    ...env,
    ...withoutTaskCache(folder),
    [key]: [shims, ...(isOwn ? bins : []), ...path].join(delimiter),
    NODE_OPTIONS: withPreload(env.NODE_OPTIONS, PRELOAD),
  };
}

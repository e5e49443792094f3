import { createRequire } from "node:module";
import { shareBuiltins } from "../../protocol/builtins.js";
import { installHooks } from "./hooks.js";
import { withCalls } from "./load-source.js";
import { provideProbeRuntime } from "./probe-runtime.js";
import { runners } from "./runners.js";

/** For code that no hook sees. There the runtime finds each call by itself. */
function installGlobals(): void {
  createRequire(__filename)("./global.cjs");
}

shareBuiltins();
runners();
provideProbeRuntime();
installHooks({ rewrite: withCalls, loaderThread: "register-thread.cjs", onUnseenImports: installGlobals });

// The REPL, `node -e` and standard input.
if (
  (process.argv[1] ?? "-") === "-" ||
  process.execArgv.some((flag) => /^(?:-[ep]|-pe|--eval|--print)(?:=|$)/.test(flag))
)
  installGlobals();

import { withViteHook } from "../adapters/vite.js";
import { withProbes, type Rewrite } from "./load-source.js";

/** For a command under `dbg-scan --trace`: probes, and the way into Vite. */
export const forCommand: Rewrite = (text, file, format) => withProbes(withViteHook(text, file), file, format);

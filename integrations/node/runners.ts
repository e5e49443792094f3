import { isFailedOnly } from "../../syntax/probes/failed.js";

type Runners = typeof import("../runners/index.js");

let loaded: Runners | false | undefined;

/** The adapters for test runners, under `--failed`. Loading them starts to follow this process. */
export function runners(): Runners | undefined {
  return (loaded ??= isFailedOnly() && (require("../runners/index.js") as Runners)) || undefined;
}

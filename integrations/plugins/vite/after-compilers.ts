import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { runFolder } from "../../../protocol/channel.js";
import { transform } from "../../../syntax/outputs/transform.js";
import { currentRun } from "../../run/current-run.js";
import { mayNeedProbes } from "../../../syntax/probes/prefilter.js";
import { sourceFileOf } from "../module-id.js";
import type { Context } from "../rollup.js";

function textOnDisk(file: string): string | undefined {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return undefined;
  }
}

/**
 * Under Vitest, this puts the probes in after every compiler. The comments that mark them then survive, so a function's
 * `toString` and coverage can leave them out. It does nothing unless `late.isOn`.
 */
export function afterCompilers(late: { isOn: boolean }, name: string): { name: string } {
  function handler(this: Context, code: string, id: string): object | undefined {
    const file = late.isOn ? sourceFileOf(id) : undefined;
    if (!file || !mayNeedProbes(currentRun(), file, code, true)) return undefined;
    const result = transform(code, {
      file,
      run: currentRun(),
      parseAs: "compiled.js",
      format: "module",
      inputMap: code === textOnDisk(file) ? undefined : this.getCombinedSourcemap?.(),
      options: { strip: false },
      probesOnly: true,
      hasProbeRuntime: true,
      hidesProbes: true,
      isAfterCoverage: true,
      warn: (message) => this.warn(message),
    });
    return result && { code: result.code, map: result.map() };
  }
  // Vitest can keep modules from run to run, under a key that has its plugins' names. The user's changes differ each time.
  const run = process.env.VITEST ? `:${basename(runFolder() ?? "")}` : "";
  return Object.assign(
    { name: `${name}:late${run}` },
    { enforce: "post", transform: { order: "post", handler } },
  );
}

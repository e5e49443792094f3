import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { markOnce } from "../../syntax/probes/marks.js";

// Turbopack writes the server's code to files with source maps, which Node loads. So only the page's code needs a word.

export function noteNextChunk(text: string, file: string): void {
  if (!/[\\/]server[\\/]chunks[\\/]ssr[\\/]/.test(file)) return;
  // A module's heading names its layer, and those of these two layers are sent to the page as well.
  const probe = text.indexOf(PROBE_GLOBAL);
  const heading =
    probe < 0 ? "" : text.slice(text.lastIndexOf('\n"[project]/', probe), probe).split("\n", 2)[1];
  if (/ \[(?:app-)?ssr\] /.test(heading ?? "") && markOnce("next.warned"))
    console.warn(
      "dbg-scan: this code prints as the server runs it. To see it run in the page too, add dbg-scan/loader to next.config.",
    );
}

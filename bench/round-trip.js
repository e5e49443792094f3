// Wraps every value in the packages named, or in a default set, and checks that --remove gives their bytes back.
import { removeProjects } from "../test/support/project.js";
import { formattedRoundTrip, roundTrip } from "../test/support/round-trip.js";
import { benchPath } from "./measure.js";

const DEFAULTS = ["rxjs/src", "three/src", "lodash-es", "core-js/modules", "effect/src"].map((name) =>
  benchPath(`node_modules/${name}`),
);
const folders = process.argv.length > 2 ? process.argv.slice(2) : DEFAULTS;
const { calls, files, changed, stderr } = await roundTrip(folders, 1_000_000);
console.log(
  `${stderr}${changed.map((name) => `${name}\n`).join("")}${calls} calls in ${files} files; ${changed.length} files differ`,
);
const formatted = await formattedRoundTrip(folders);
console.log(
  `${formatted.stderr}With Prettier in between, ${formatted.files - formatted.changed.length} of ${formatted.files} files come back`,
);
if (changed.length > 0) process.exitCode = 1;
else removeProjects();

import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/project.js";
import { roundTrip } from "../support/round-trip.js";

test("removal gives back the bytes of real packages whose values were all wrapped", async () => {
  const packages = [
    "semver",
    "picomatch",
    "chalk",
    "yargs-parser",
    "@jridgewell/trace-mapping",
    "esquery/dist",
  ];
  const result = await roundTrip(
    packages.map((name) => join(ROOT, "node_modules", name)),
    60_000,
  );
  expect(result).toMatchObject({ changed: [], stderr: "" });
  expect(result.calls).toBeGreaterThan(20_000);
});

import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/project.js";
import { formattedRoundTrip, roundTrip } from "../support/round-trip.js";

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

test("with Prettier run between adding and removing calls, most files still get their bytes back", async () => {
  const { files, changed, stderr } = await formattedRoundTrip([join(ROOT, "node_modules/semver")]);
  expect(stderr).toBe("");
  expect(changed.length / files).toBeLessThan(0.2);
});

import fc from "fast-check";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { fileFilter } from "../../../runtime/output/file-filter.js";

const pathOf = (...parts) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((list) => list.join("/"));

test("a glob matches the files that picomatch says, itself or as a folder, and with no slash at any depth", () => {
  const globs = pathOf("src", "db", "*", "**", "*.ts", "?.js", "{src,lib}", "*.{ts,js}", "a+b").filter(
    (glob) => !glob.endsWith("**"),
  );
  const files = pathOf("src", "lib", "db", "a.js", "ab.js", "pool.ts", ".hidden", "a+b", "aab");
  const property = fc.property(globs, files, (glob, file) => {
    const rooted = glob.includes("/") ? glob : `**/${glob}`;
    const folders = file.split("/").map((_, index, parts) => parts.slice(0, index + 1).join("/"));
    expect(fileFilter(glob)(file)).toBe(
      folders.some((path) => picomatch.isMatch(path, rooted, { dot: true })),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("a glob that ends in ** matches all below its folder", () => {
  expect(["src/a.js", "src/db/a.js", "lib/src/a.js"].map(fileFilter("src/**"))).toEqual([true, true, false]);
});

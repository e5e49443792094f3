import assert from "node:assert/strict";
import { test } from "node:test";
import qs from "qs";

for (const query of ["a[1]=b", "a[21]=b"])
  test(`${query} gives an array`, () => assert.deepEqual(qs.parse(query), { a: ["b"] }));

import assert from "node:assert/strict";
import { test } from "node:test";
import { towns } from "./ship.js";

test("towns", () => {
  const orders = [
    { id: 1, address: { town: "Bath" } },
    { id: 2, adress: { town: "York" } },
  ];
  assert.deepEqual(towns(orders), ["Bath", "York"]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { postage } from "./postage.js";

test("free postage", () => assert.equal(postage({ cents: 0 }), 0));
test("usual postage", () => assert.equal(postage(), 300));

import assert from "node:assert/strict";
import { test } from "node:test";
import { invoice } from "./invoice.js";

const tea = (qty) => [{ price: 5, qty }];

test("adds no VAT to a small order", () => assert.equal(invoice(tea(1), "Bath, GB"), "£5.00"));
test("adds VAT in Ireland", () => assert.equal(invoice(tea(2), "Cork, ie"), "£12.30"));
test("adds VAT", () => assert.equal(invoice(tea(2), "Bath, GB"), "£12.00"));

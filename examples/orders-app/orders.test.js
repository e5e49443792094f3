import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { createApp } from "./src/app.js";
import { db, reset } from "./src/db.js";

const send = vi.fn();
const app = createApp(send);
const headers = { "content-type": "application/json" };

function order(customerId, sku, quantity) {
  return app.request("/orders", {
    method: "POST",
    headers,
    body: JSON.stringify({ customerId, sku, quantity }),
  });
}

beforeEach(reset);
beforeEach(() => void send.mockClear());
afterAll(() => db.close());

test("prices an order", async () => {
  const response = await order(8, "TEA-1", 2);
  expect(await response.json()).toEqual({ sku: "TEA-1", cents: 1000 });
});

test("adds VAT", async () => {
  const response = await order(7, "TEA-1", 1);
  expect(await response.json()).toEqual({ sku: "TEA-1", cents: 600 });
});

test("takes a tenth off ten", async () => {
  const response = await order(8, "TEA-1", 10);
  expect(await response.json()).toEqual({ sku: "TEA-1", cents: 4500 });
});

test("refuses an unknown customer", async () => {
  expect((await order(9, "TEA-1", 1)).status).toBe(404);
});

test("sells the last mug once", async () => {
  const responses = await Promise.all([order(8, "MUG-22", 1), order(8, "MUG-22", 1)]);
  expect(responses.map(({ status }) => status)).toEqual([201, 409]);
});

test("mails the receipt", async () => {
  await order(8, "TEA-1", 2);
  expect(send).toHaveBeenCalledWith({ to: "di@shop.test", data: { greeting: "Dear Di", total: "10.00" } });
});

test("lists a customer's orders", async () => {
  await order(8, "TEA-1", 1);
  const response = await app.request("/customers/8/orders?page=1");
  expect(await response.json()).toEqual({ orders: [{ cents: 500 }], next: 2 });
});

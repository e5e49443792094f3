import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { z } from "zod";
import { mailReceipt } from "./mail.js";
import { findCustomer, ordersOf, placeOrder } from "./orders.js";

const order = z.object({ customerId: z.int(), sku: z.string().regex(/^[A-Z]+-\d+$/), quantity: z.int() });

function refuse(result, c) {
  if (!result.success) return c.json({ error: "invalid request" }, 400);
}

export function createApp(send) {
  const app = new Hono();
  app.post("/orders", zValidator("json", order, refuse), async (c) => {
    const { customerId, sku, quantity } = c.req.valid("json");
    const customer = await findCustomer(customerId);
    if (!customer) return c.json({ error: "no such customer" }, 404);
    const placed = await placeOrder(customer, sku, quantity);
    if (!placed) return c.json({ error: "sold out" }, 409);
    mailReceipt(send, customer, placed.cents);
    return c.json(placed, 201);
  });
  app.get("/customers/:id/orders", async (c) => {
    const page = Number(c.req.query("page"));
    const next = page + 1;
    return c.json({ orders: await ordersOf(c.req.param("id")), next });
  });
  return app;
}

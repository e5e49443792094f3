import { db } from "./db.js";
import { price } from "./prices.js";

export async function findCustomer(id) {
  const { rows } = await db.query("select * from customers where id = $1", [id]);
  return rows[0];
}

async function takeStock(sku, quantity) {
  const { rows } = await db.query("select * from products where sku = $1", [sku]);
  const update = "update products set stock = stock - $2 where sku = $1 and stock >= $2";
  const { affectedRows } = await db.query(update, [sku, quantity]);
  return affectedRows === 1 ? rows[0] : undefined;
}

export async function placeOrder(customer, sku, quantity) {
  const product = await takeStock(sku, quantity);
  if (!product) return undefined;
  const cents = price(product.cents, quantity, customer.country);
  await db.query("insert into orders (customer_id, cents) values ($1, $2)", [customer.id, cents]);
  return { sku, cents };
}

export async function ordersOf(customerId) {
  const { rows } = await db.query("select cents from orders where customer_id = $1", [customerId]);
  return rows;
}

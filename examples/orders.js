import { dbg } from "dbg-scan";

const order = (id) => ({
  id,
  customer: { name: "Ada", address: { street: "1 Tea Lane", town: "Bath", postcode: "BA1 1AA" } },
  lines: [{ sku: "tea", quantity: 2 }],
});
const page = { orders: Array.from({ length: 40 }, (_, id) => order(id)), status: "failed" };

dbg.configure({ lines: 16 });
dbg(page);

import { dbg } from "dbg-scan";

const orders = [
  { id: 1, state: "Paid", total: 30 },
  { id: 2, state: "Open", total: 12 },
];

const totals = dbg.steps(orders.filter((order) => order.state === "paid").map((order) => order.total));
dbg.check(totals.length > 0);

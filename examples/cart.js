import { dbg } from "dbg-scan";

function total(cart, discount) {
  const prices = dbg(cart.map((item) => item.price));
  const sum = prices.reduce((a, b) => a + b);
  return dbg(sum - discount) * 1.2;
}

const tea = dbg({ name: "tea", price: 4 });
console.log(total([tea, { name: "cake", price: "5" }], 5));

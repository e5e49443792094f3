import { dbg } from "dbg-scan";

function total(prices, limit) {
  dbg.trace();
  let sum = 0;
  for (const price of prices) {
    sum += price;
  }
  if (sum > limit) {
    sum = limit;
  }
  return sum;
}

total([4, "5"], 99);

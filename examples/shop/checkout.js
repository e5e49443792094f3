import { total } from "./cart.js";

const tea = { price: 4, qty: 2 };
const cake = { price: 2, qty: 1 };
console.log(total([tea, cake], process.argv[2] ?? "GB"));

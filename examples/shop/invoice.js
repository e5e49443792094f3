import { total } from "./cart.js";

const countryOf = (address) => address.split(", ").at(-1);
const money = (amount) => `£${amount.toFixed(2)}`;

export function invoice(lines, address) {
  return money(total(lines, countryOf(address)));
}

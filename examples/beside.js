import { dbg } from "dbg-scan";

class Money {
  #cents = 450;
  toString() {
    return `$${(this.#cents / 100).toFixed(2)}`;
  }
}

const order = { customer: { address: { geo: { lat: 51.5 } } }, price: new Money() };

console.log(order);
dbg(order);

import { dbg } from "dbg-scan";

class Binary {
  constructor(left, operator, right) {
    Object.assign(this, { left, operator, right });
  }
}

const formula = new Binary(new Binary(1, "+", 2), "*", 3);
dbg.tree(formula);

dbg.define(Binary, {
  template: ({ left, operator, right }, { print }) => `(${print(left)} ${operator} ${print(right)})`,
});
dbg(formula);

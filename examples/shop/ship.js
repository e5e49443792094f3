export function towns(orders) {
  const names = new Set();
  for (const order of orders) {
    names.add(order.address.town);
  }
  return [...names];
}

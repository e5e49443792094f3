const VAT = { GB: 0.2, US: 0 };

export function discount(quantity) {
  if (quantity >= 10) return 0.1;
  return 0;
}

export function price(cents, quantity, country) {
  const net = cents * quantity * (1 - discount(quantity));
  const rate = VAT[country];
  return Math.round(net * (1 + rate));
}

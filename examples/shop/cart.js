const VAT = { gb: 0.2, ie: 0.23 };

export function total(lines, country) {
  const net = lines.map((line) => line.price * line.qty).reduce((a, b) => a + b);
  if (net > 5 && VAT[country] > 0) {
    return net * (1 + VAT[country]);
  }
  return net;
}

function lastBox(weight, limit) {
  let left = weight;
  while (left >= limit) left -= limit;
  return [weight, left];
}

console.log(lastBox(25, Number(process.env.BOX_LIMIT ?? 0)));

function greeting(customer) {
  return `Dear ${customer.name.split(" ")[0]}`;
}

export function mailReceipt(send, customer, cents) {
  const total = (cents / 100).toFixed(2);
  try {
    send({ to: customer.email, data: { greeting: greeting(customer), total } });
  } catch {
    // An order stands even if its receipt cannot be sent.
  }
}

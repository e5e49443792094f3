/** For each bug: its file, the right code, the wrong code, and a test that then fails. */
export const BUGS = {
  "wrong-query": ["src/orders.js", "orders where customer_id = $1", "orders where id = $1", "lists"],
  "missing-await": ["src/app.js", "customer = await findCustomer", "customer = findCustomer", "unknown"],
  race: ["src/orders.js", "affectedRows === 1 ? rows", "rows[0].stock >= quantity ? rows", "last mug"],
  "swallowed-error": ["src/mail.js", "customer.name.split", "customer.fullName.split", "receipt"],
  "bad-request": ["src/app.js", "-\\d+$/", "-\\d$/", "last mug"],
  "stale-closure": ["src/Cart.jsx", "[items, onPay]);", "[onPay]);", "pays"],
  "mock-argument": ["src/mail.js", "(cents / 100).toFixed(2)", "String(cents / 100)", "receipt"],
  "missing-key": ["src/prices.js", "{ GB: 0.2", "{ UK: 0.2", "VAT"],
  "off-by-one": ["src/prices.js", "quantity >= 10", "quantity > 10", "tenth"],
  "string-sum": ["src/app.js", 'page = Number(c.req.query("page"))', 'page = c.req.query("page")', "lists"],
  "wrong-status": ["src/app.js", 'customer" }, 404', 'customer" }, 403', "unknown"],
  "wrong-text": ["src/Cart.jsx", "items.length === 1 ?", "items.length === 0 ?", "counts"],
};

import { PGlite } from "@electric-sql/pglite";

export const db = await PGlite.create();

export async function reset() {
  await db.exec(`
    drop table if exists orders, products, customers;
    create table customers (id int primary key, name text, email text, country text);
    create table products (sku text primary key, cents int, stock int);
    create table orders (id serial primary key, customer_id int references customers, cents int);
    insert into customers values (7, 'Cy Doe', 'cy@shop.test', 'GB'), (8, 'Di Roe', 'di@shop.test', 'US');
    insert into products values ('TEA-1', 500, 50), ('MUG-22', 1200, 1);
  `);
}

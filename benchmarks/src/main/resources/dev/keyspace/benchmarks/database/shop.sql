-- A shop's data, the same on every run. Products with low ids sell more and have more reviews.
-- Query states how many products, pages, customers and categories the traffic asks for.
select setseed(0.5);

create table products as
select id, 1 + floor(random() * 200)::int as category, 'Product ' || md5(id::text) as name,
       repeat(md5(random()::text), 5 + floor(random() * 30)::int) as description,
       100 + floor(random() * 20000)::int as cents
from generate_series(1, 20000) id;

create table customers as
select id, 'Customer ' || left(md5(id::text), 10) as name from generate_series(1, 20000) id;

create table reviews as
select id, 1 + floor(random() ^ 2 * 20000)::int as product, 1 + floor(random() * 20000)::int as customer,
       1 + floor(random() * 5)::int as stars, repeat(md5(random()::text), 1 + floor(random() * 10)::int) as body
from generate_series(1, 100000) id;

create table orders as
select id, 1 + floor(random() * 20000)::int as customer, date '2024-01-01' + id * 365 / 100000 as placed
from generate_series(1, 100000) id;

create table order_lines as
select 1 + n / 3 as order_id, 1 + floor(random() ^ 2 * 20000)::int as product, 1 + floor(random() * 3)::int as quantity
from generate_series(0, 299999) n;

alter table products add primary key (id);
alter table customers add primary key (id);
alter table orders add primary key (id);
create index on products (category, cents, id);
create index on reviews (product, id);
create index on orders (customer, id);
create index on order_lines (order_id);
create index on order_lines (product);
vacuum analyze;
checkpoint;

create table if not exists product (
  id bigint primary key,
  name varchar(100) not null,
  category varchar(100) not null,
  description varchar(1000) not null,
  price decimal(10, 2) not null,
  stock int not null
);

create index if not exists product_by_category on product (category, price);

insert into product
select x, 'Product ' || x, 'category-' || mod(x, 200), repeat('A fine thing. ', 1 + mod(x * 7, 30)),
       1 + mod(x * 37, 20000) / 100.0, mod(x * 13, 50)
from system_range(1, 20000)
where not exists (select 1 from product);

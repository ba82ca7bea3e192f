set dialect = sql;
create col_type t_item as text;
create col_type t_store as text;
create merge table items (item_id t_item, dept text);
create merge table stores (store_id t_store, city text);
create big table sales (item_id t_item, store_id t_store, qty number);
create table tags (item t_item, tag text, weight number);
create view v as select * from sales, items, stores where sales.item_id = items.item_id and stores.store_id = sales.store_id;
insert into items values ('A', 'toys'), ('B', 'toys'), ('A', 'food');
--# file sales.csv
--| A,007,2
--| A,s2,3
--| B,007,4
--| C,007,1
insert into sales select * from file('sales.csv');
--? took the first row for data
--# file items.csv
--| item_id,dept
--| B,games
--| D,games
insert into items select * from file('items.csv');
insert into tags values ('A', 'new', '1'), ('A', 'red', '2'), ('C', 'red', '1');
refresh dirty view; save;
select * from items;
--~ A,food
--~ B,games
--~ D,games
-- A name means the dimension's column, unless the dimension is empty.
select *, sales#item_id from v order by qty;
--: item_id,store_id,qty,dept,city,item_id
--> ,007,1,,,C
--> A,007,2,food,,A
--> A,s2,3,food,,A
--> B,007,4,games,,B
select items.* from v where qty = 4;
--> B,games
select dept, sum(qty), list(store_id), unique(store_id), countsequence(item_id) from v where dept nin ('x') cb sort(2, 'desc');
--> food,5,"007,s2",,1
--> games,4,007,007,1
select qty from v and store_id = '007' and qty > 1 callback sort(qty, desc) limit(1);
--> 4

select sum(qty) from v where tags.tag = 'red';
--> 6
select sum(qty) from v and tags!.tag = 'new';
--> 5
select sum(qty) from v where tags.tag = 'red' and qty > 0 and tags.weight = 1;
--> 1
select 1 from stores where tags.tag = 'red';
--! "tags" has no col_type in common
select tags!.tag from v;
--! view!.column can stand only in a condition
with red (select item, count(item) from tags where tag = 'red' group by item),
  sold (select store_id, count(store_id) from v, red where qty = 3 group by store_id)
select sales#item_id, qty from v, red, sold! order by qty;
--> C,1
--> A,2
with red as (select item, count(item) from tags group by item) select sum(qty) from v, red;
--> 6
with red as (select item, count(item) as n from tags group by item) select sum(n) from v, red;
--> 12

desc col_type verbose;
--> col_type,t_item,text items#item_id sales#item_id tags#item
--> col_type,t_store,text sales#store_id stores#store_id
desc table sales verbose;
--> item_id,text,t_item,sales
--> store_id,text,t_store,sales
--> qty,double,,sales
desc view v project column_name last;
--> city
show tables first;
--> items
create col_type t_item as number;
--! the type "t_item" already exists
drop col_type t_store;
--! has a column of this col_type
create col_type end_user as text;
--! is not supported
select SB no_index SB no_cache dept from items where item_id = 'A';
--> food
select * from v cb sort(1) my_lua(2);
--! this callback is not supported
loop sales(qty) function fn_copy_col;
--! is not supported

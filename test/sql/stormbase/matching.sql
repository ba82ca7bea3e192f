set dialect = sql;
create col_type t_item as text;
create col_type t_week as text;
create merge table depts (dept text, floor int);
create merge table items (item_id t_item, dept text, code int unique);
create big table sales (item_id t_item, week t_week, qty int);
create table tags (item t_item, tag text);
insert into depts values ('toys', 1), ('food', 2);
insert into items values ('A', 'toys', 1), ('B', 'food', 2);
insert into sales values ('A', 'w1', 2), ('A', 'w2', 2), ('B', 'w1', 4), ('B', 'w2', 5), ('C', 'w1', 1);
insert into tags values ('A', 'new');

-- Only the first column merges. Another key is still a key.
insert into items values ('C', 'toys', 1);
--! "code"
insert into items values ('A', 'toys', 2);
--! "code"
--# file items.csv
--| item_id,dept,code
--| D,toys,2
import items from csv path = 'items.csv';
--! "code"
insert into items values ('A', 'toys', 3);
select item_id, code from items;
--~ A,3
--~ B,2

-- A dimension may be listed before the one that leads to it.
create view v as select * from sales, depts, items where sales.item_id = items.item_id and items.dept = depts.dept;
select sales#item_id, floor, sum(qty) from v cb sort(1);
--> A,1,4
--> B,2,9
--> C,,1
select sales.* from v where qty = 1;
--: item_id,week,qty
--> C,w1,1

-- A table that the select reads is no other view.
select sum(qty) from v where sales.week = 'w2';
--> 7
select sum(qty) from sales as s where sales.qty > 4;
--> 5
select sum(qty) from sales where tags.tag = 'new' or week = 'w2';
--! a condition on "tags", which is not in from, cannot also use the select's columns

-- Only a comma and a col_type in common make a filter of a standard with.
with tagged as (select item, count(tag) from tags) select sum(qty) from sales, tagged;
--> 4
with tagged as (select item, count(tag) from tags group by item) select sum(qty) from sales cross join tagged;
--> 14
with weeks as (select week, count(qty) from sales group by week) select count(code) from items, weeks;
--> 4

select item_id, unique(qty) from sales cb sort(1);
--> A,2
--> B,
--> C,1
select 'none', count(*) from sales where qty > 100;
--> none,0
select list(qty), list(qty order by qty desc) from sales;
--> "1,2,4,5","5,4,2,1"

select item_id, p(week), p(qty) from sales function fn_pivot(sum, null) group by item_id having sum(qty) > 4;
--! fn_pivot cannot be followed by having
with f as (select p(week) from sales function fn_build_filter(asc, 1))
select sum(qty), p(item_id) from sales function fn_apply_filter(f);
--! fn_apply_filter has a column of t_item where its filter has one of t_week
with f as (select p(item_id) from sales function fn_build_filter(asc, 1))
select item_id, p(week), p(qty) from sales function fn_pivot(sum, f);
--! fn_pivot has a column of t_week where its filter has one of t_item

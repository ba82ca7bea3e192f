set dialect = sql;
create col_type t_item as text;
create table moves (item t_item, week text, qty number);
insert into moves values ('A', 'w1', 5), ('A', 'w1', 1), ('A', 'w3', 2), ('B', 'w2', 10), ('B', 'w3', 20), ('C', 'w1', 2);
select item, p(week) from moves function fn_having(countdistinct, >=, 2) group by item order by item;
--> A,2
--> B,2
select item, p(qty) from moves function fn_having(sumpareto, <=, 0.95) where qty > 0 group by item cb sort(1);
--> A,8
--> B,30
with early as (select item, sum(qty) as n from moves function fn_store where week = 'w1' group by item),
  late as (select item, max(qty) as n from moves function fn_store where week = 'w3' group by item),
  everything as (select count(qty) as n from moves function fn_store)
select col_type.val, early.n, late.n, everything.n from no_view, * function fn_merge;
--> A,6,2,6
--> B,,20,6
--> C,2,,6
select item, p(week) from moves function fn_build_filter(desc, 1) group by item;
--: item,week,position
--> A,w3,1
--> B,w3,1
--> C,w1,1
with latest as (select item, p(week) from moves function fn_build_filter(desc, 1) group by item)
select item, sum(qty) as n, p(item), p(week) from moves function fn_apply_filter(null) group by item order by 1;
--> A,2
--> B,20
--> C,2
select item, p(week), p(qty) from moves function fn_pivot(last, null) where item = 'A' group by item;
--> A,w1,1
--> A,w3,2
select p(week), p(qty) from moves function fn_pivot(sumafter, null);
--> w1,40
--> w2,32
--> w3,22
with stock as (select item, p(week), p(qty) from moves function fn_pivot(sumprevious, null) group by item),
  weeks as (select p(week) from moves function fn_build_filter(desc, 2)),
  recent as (select * from no_view function fn_filter_pivot(stock, weeks)),
  mean as (select * from no_view function fn_unpivot(avg, recent))
select t_item.val, mean.qty from no_view, * function fn_merge;
--> A,7
--> B,20
--> C,2
with weeks as (select p(week) from moves function fn_build_filter(desc, 2))
select item, p(week), p(qty) from moves function fn_pivot(sumprevious, weeks) where item < 'C' group by item;
--> A,w3,2
--> A,w2,2
--> B,w3,20
--> B,w2,30
select item from moves function fn_having(sum, >, 1) group by item;
--! fn_having needs 1 of its selected items to be p(column)
select * from no_view function fn_unpivot(sum, nope);
--! there is no with "nope"
select p(week), p(qty) from moves function fn_pivot(sum, null, 'my_code', fn_num);
--! custom code is not supported
select item from moves function fn_havng(sum, >, 1);
--! did you mean fn_having?

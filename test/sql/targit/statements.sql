--# modes -reopened
set dialect = sql;
create table t (id int, tags text);
insert into t values (1, 'a,b'), (2, 'c');
columnize t; decolumnize t;
with a as (select id from t) with b as (select id * 10 as n from a) select nocache sum(n) from b;
--> 30
with t as (select 3 as n union all recursive select n - 1 from t where n > 1) select cache * from t;
--> 3
--> 2
--> 1
select cache, cache * 2 from (select 2 as cache);
--> 2,4
select x.* from split_table((select * from t), tags, ',') as x;
--> 1,a
--> 1,b
--> 2,c
alter table t add column size = {iif(len(tags) > 1, 'long', 'short')}, add total = {sum(id) over ()};
insert into t (id) values (3);
select id(), size, total from t;
--> 1,long,3
--> 2,short,3
--> 3,,
update t a left join (select 1 as id) b on a.id = b.id set tags = 'none' where b.id is null;
rename t u;
select columnexists(tags, tags, 'no'), columnexists('nope', nope, 'no') from u limit 1, 1;
--> none,no

select format(-1234.567, '#,##0.0#'), format(0.256, '0.0%'), format(7, '000'), format(-5, '0;(0)'), format(0.5, '#.##');
--> "-1,234.57",25.6%,007,(5),.5
select format(timestamp '2015-12-29 14:05:09', 'dd-yyyy-mm HH:mm:ss'), format(date '2000-10-01', 'ddd d MMMMM ''at'' h:mn tt');
--> 29-2015-12 14:05:09,Sun 1 October at 12:00 AM
select format(1, 'N2');
--! is not a picture of a number
select dateadd('m', 1, '2010-01-31'), dateadd(h, 2, '2010-01-01'), datediff(yyyy, '2010-12-31', '2011-01-01'), datepart(n, timestamp '2010-01-01 00:07:00');
--> 2010-02-28,2010-01-01 02:00:00,1,7
select trunc(timestamp '2016-06-03 09:42:00'), cast(2 as bit), safecast('x' as datetime), cast_str_as_int('12'), max(1, 2), char(65);
--> 2016-06-03,true,,12,2,A

select table_name, rows, memory_bytes > 0 from information_schema.table_usage;
--> u,3,true
select column_name, data_type from information_schema.column_usage limit 2;
--> id,int
--> tags,text
set querylog = 2;
select 1 where false;
--> (no rows)
select nope;
--! there is no column
select query, rows, error from information_schema.query_log;
--> select 1 where false,0,
--> select nope,,"there is no column ""nope"""
select number, rows from information_schema.query_log_delta;
--> 3,2
set querylog = 0;
select * from information_schema.query_log;
--> (no rows)
declare @n int;
--! a variable is not supported
select @n;
--! a variable is not supported
while 1 < 2 select 1;
--! a loop or a block is not supported
import orders = a1.orders;
--! an outside data source is not supported

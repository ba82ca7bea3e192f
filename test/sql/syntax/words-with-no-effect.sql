-- A word that is parsed either has its effect or is refused.
set dialect = 'sql';
create table t (id int constraint one_each primary key, x int);
insert into t values (1, 5), (2, 0), (3, 7);
insert into t values (1, 1);
--! against the constraint "one_each"

select last_value(nullif(x, 0) ignore nulls) over w, lag(1 + nullif(x, 0) ignore nulls) over w,
  last_value(nullif(x, 0) respect nulls) over w from t window w as (order by id) order by id;
--> 5,,5
--> 5,6,
--> 7,6,7
select abs(last(nullif(x, 7)) ignore nulls), first(x order by nullif(id, 1) ignore nulls), sum(abs(x) ignore nulls) from t;
--> 0,5,12
select abs(x ignore nulls) from t;
--! abs does not take ignore nulls
select row_number() ignore nulls over () from t;
--! row_number does not take ignore nulls
select max(x respect nulls) from t;
--! max does not take respect nulls
select first(x ignore nulls) respect nulls from t;
--! twice what becomes of NULLs
select sum(x where id > 1) filter (where id < 3) from t;
--! two filters
select sum(x) over () over (order by id) from t;
--! two windows
select string_agg(x order by id) within group (order by x) from t;
--! two orders
select count(distinct) from t;
--! distinct needs a value
select grouping(distinct x) from t group by x;
--! does not take distinct
select any_value(nullif(x, 7) order by id desc) from t;
--> 0

select id from t order by -1;
--! -1 is the same in every row
select id from t order by 'x' desc;
--! no use as a key
select count(*) from (select id from t order by null);
--> 3
select * from t a inner outer join t b on true;
--! syntax error
select 1::int without time zone;
--! only a time or a timestamp

insert or ignore into t values (1, 1) on conflict do nothing;
--! says twice
create or replace table if not exists t (a int);
--! contradict
create temp public table u (a int);
--! both temporary and public
create table u (a int default 1 default 2);
--! two defaults
select 1 export as csv path='a.csv' path='b.csv';
--! the option path is given twice
set local lock_timeout = 5;
--? no effect outside a transaction
deallocate nothing;
--? there is no prepared statement

create table u (a int);
create index by_x on t (x);
drop index by_x on u;
--! is on "t", not on "u"
create view v as select * from main.u;
create view w as select * from t where id in (select a from v);
create view own as with u as (select 1) select * from u;
drop table u restrict;
--! the view "v" reads "u"
drop table u cascade;
show tables;
--> own
--> t

refresh dirty view; refresh view own; refresh cache; set_dirty t; refresh_online dirty table; save;
refresh view nosuch;
--? there is no table "nosuch"
decolumnize nosuch;
--? there is no table "nosuch"
delete from t
abort;
--! could be an alias here
refresh dirty view
truncate table t
save
rows_of t;
--> 0
select sum(x) over (w partition by id) from t window w as (partition by x);
--! the window "w" already has its partitions
select count(*) from t group by -1;
--! no use as a key
select 1 except recursive select 2;
--! only a union
create index on t (x rand);
--! random order
select first(nullif(n, 2) ignore nulls order by n desc) from range(3) r(n);
--> 1

create table t (a int, b text);
select * from t;
--: a,b
--> (no rows)
insert into t values (1, 'x'), (2, 'y'), (3, 'x');
create table t (c int);
--! the table "t" already exists
--! create or replace
create table if not exists t (c int);

create table totals as select b, sum(a) as total from t group by b;
select * from totals;
--: b,total
--~ x,4
--~ y,2
create or replace table t as select a * 10 as a from t where a > 1;
select * from t;
--> 20
--> 30
-- A replacement that fails leaves the old table.
create or replace table t as select cast(a * 10 as tinyint) as a from t;
--! out of range for tinyint
select count(*) from t;
--> 2

drop table t;
select * from t;
--! there is no table "t"
drop table t;
--! there is no table "t"
drop table if exists t;
create table t (fresh date);
select count(*) from t;
--> 0

create table twice (a int, a text);
--! there is already a column "a"
create table unknown (a whatever);
--! there is no type "whatever"

-- A name is never a path.
create table [../a b] (n int);
insert into [../a b] values (1), (2), (3);
select sum(n) from `../a b`;
--> 6

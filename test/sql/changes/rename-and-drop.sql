create table a (x int unique);
create table b (y text);
insert into a values (1), (2), (3);
insert into a values (4);

-- Neither creating nor renaming replaces a table silently.
create table a (z int);
--! "a" already exists
create table if not exists a (z int);
rename table a to b;
--! "b" already exists

rename table a to c;
select * from a;
--! "a"
insert into c values (4);
--! duplicate value 4 in the unique column "x" of "c"
alter table c rename to a;
select sum(x) from a;
--> 10

create or replace table a as select x * 2 as twice from a where x > 2;
select * from a;
--: twice
--> 6
--> 8

drop table a;
drop table if exists a;
rename table if exists a to d;
drop table a;
--! "a"
create table a (x int);
select count(*) from a;
--> 0

--# modes -reopened
create temporary table scratch (n int);
insert into scratch values (1), (2), (3);
create table kept as select n from scratch where n > 1;
create or replace temporary table scratch as select sum(n) as total from kept;
select * from scratch;
--: total
--> 5
drop table scratch;
select * from scratch;
--! there is no table "scratch"
select count(*) from kept;
--> 2

create table live (id int, name text);
insert into live values (1, 'a'), (2, 'b'), (3, 'c');
insert into live values (4, 'd');

begin;
alter table live add size int default 9;
alter table live drop name;
create table extra as select * from live;
drop table live;
select sum(size) from extra;
--> 36
rollback;
select * from live where id = 4;
--: id,name
--> 4,d
select * from extra;
--! "extra"

-- Two tables swap names in one step.
create table staged (id int, name text);
insert into staged values (9, 'z');
begin;
rename table live to spare;
rename table staged to live;
rename table spare to staged;
insert into staged values (5, 'e');
commit;
select * from live;
--> 9,z
select count(*) from staged;
--> 5

-- A table is dropped and made again with other columns, and vacuumed on the way.
begin;
drop table staged;
create table staged (day date);
insert into staged values ('2024-02-29');
vacuum;
insert into staged values ('2024-03-01');
commit;
select * from staged;
--> 2024-02-29
--> 2024-03-01

--# file logs/a.csv
--| id,level
--| 1,info
--| 2,warn
--# file logs/b.csv
--| LEVEL;id;took
--| info;3.5;7
select * from 'logs/*.csv';
--? logs/a.csv lacks "took"
--: id,level,took
--> 1,info,
--> 2,warn,
--> 3.5,info,7
select * from 'logs/*.txt';
--! no file matches "logs/*.txt"
select * from 'absent.csv';
--! cannot read "absent.csv": there is no such file
select * from 'logs/a.csv' (sheet='x');
--! logs/a.csv is csv, which has no option "sheet"
select * from 'logs/a.csv' (heder=false);
--! did you mean header?

select a.id, other.id from "logs/a.csv" join 'logs/a.csv' as other on other.id > a.id;
--> 1,2
create table t as select * from 'logs/a.csv';
insert into t select id + 2, level from 'logs/a.csv';
update t set level = 'top' where id = (select max(id) from 'logs/a.csv');
delete from t where id - 2 in (select id from 'logs/a.csv');
select * from t;
--> 1,info
--> 2,top
select * from "t";
--! for the table, write t
explain select *, id() from 'absent.csv';
--! cannot read "absent.csv"

-- A view reads its file each time.
create view latest as select max(id) as id from 'logs/a.csv' (header=true);
--# file logs/a.csv
--| id,level
--| 9,info
select * from latest;
--> 9
select column_name from information_schema.columns where table_name = 'latest';
--> id

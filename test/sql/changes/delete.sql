create table t (id int primary key, kind text);
insert into t values (1, 'a'), (2, 'b'), (3, null), (4, 'a'), (5, 'b'), (6, 'c'), (7, 'a'), (8, 'c');

delete from t where id = 8;
delete from t where id = 8;
select max(id), count(*) from t;
--> 7,7

-- The row whose kind is NULL is not known to differ, so it stays.
delete from t where kind <> 'a';
select id from t;
--> 1
--> 3
--> 4
--> 7

-- A deleted row's key is free again, and the new row goes last.
update t set kind = 'd' where id = 3;
delete from t where kind = 'd';
insert into t values (3, 'e');
vacuum;
select * from t;
--> 1,a
--> 4,a
--> 7,a
--> 3,e

delete from t;
select * from t;
--> (no rows)

-- Truncating keeps the columns and the keys.
insert into t values (1, 'a'), (2, 'b'), (3, 'c');
truncate table t;
insert into t values (1, 'again');
insert into t values (1, 'twice');
--! duplicate value 1
select * from t;
--> 1,again
truncate nowhere;
--! "nowhere"

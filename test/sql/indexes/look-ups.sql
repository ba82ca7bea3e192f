create table t (id u32(), score i32(true), name string08(true));
insert into t values (5, 50, 'e'), (3, 30, 'c'), (8, 80, 'h'), (1, 10, 'a'), (7, 30, 'g'), (2, 20, 'b'), (6, 60, 'f');
select name from t where id = 7;
--> g
select name from t where id = 7.0 or id = 3e0 or id = 1.5 or id = -1.0;
--> c
--> g
select name from t where id in (8, 1, 4);
--> h
--> a
select name from t where score > 20 and score <= 50;
--> e
--> c
--> g
select id from t where name < 'c' or name = 'h';
--> 8
--> 1
--> 2

-- Changed rows are found by their new values, and not by their old ones.
update t set score = 99 where id = 1;
delete from t where id = 8;
insert into t values (9, 10, 'i');
select id from t where score = 10;
--> 9
select id from t where score max 2;
--~ 1
--~ 6
select id from t order by score, id desc limit 4;
--> 9
--> 2
--> 7
--> 3
update t set id = id + 1;
select name from t where id = 8;
--> g
insert into t values (8, 0, 'again');
--! duplicate value 8

create table t (id int primary key, name text, n int);
insert t for i = 1 to 5 values (i, "n" + x2str(i), i * 10) limit 4;
create table pairs (a int, b int);
insert into pairs for a = 3 to 1 step 2 for b = 1 to a step 2 values (a, b), (-a, 0);
select * from pairs;
--> 3,1
--> -3,0
--> 3,3
--> -3,0
--> 1,1
--> -1,0
insert into pairs for a = 1 to 2 step 0 values (a, a);
--! a step must be above 0
update t set n = n + 1 where id > 1 limit 1, 1;
update t join pairs on id == a set n = n + a * 100;
update t left only join pairs on id == a set name = null limit 1;
select * from t;
--> 1,n1,110
--> 2,,20
--> 3,n3,331
--> 4,n4,40
delete from pairs join t on a == id limit 2;
delete from pairs limit 1;
select * from pairs;
--> -3,0
--> 1,1
--> -1,0
delete from pairs using (select 1 where false);
delete from pairs right join t on a == id;
--! a change takes only join, left join and left only join
rows_of pairs;
--> 3

sync t (id, name) on (id) from values (1, "n1"), (3, "three"), (9, "nine");
select id(), * from t;
--> 1,1,n1,110
--> 3,3,three,331
--> 5,9,nine,
sync into t values (1, "n1", 110), (3, "three", 0);
select id(), * from t;
--> 1,1,n1,110
--> 6,3,three,0
sync t on (name) values (7, "a", 1), (7, "b", 1);
--! duplicate value 7
sync t (id) on (name) values (1);
--! "name" is not among the columns that are synced
sync pairs values (1, 1), (1, 1), (null, null), (-3, 0);
sync pairs select * from pairs;
select id(), * from pairs;
--> 4,-3,0
--> 5,1,1
--> 7,1,1
--> 8,,
insert into pairs from select 5, 5;
truncate table pairs, t;
select (select count(*) from t) + (select count(*) from pairs);
--> 0

create table kept (n int);
create table other (x int);
insert into kept values (1);
delete from kept limit null;
--! limit needs a whole number
update kept join other on true set other.x = 1;
--! this statement can change only "kept"
select * from kept join other on true nearest cast(n as text) == cast(x as text);
--! text has no distance
select n from kept;
--> 1

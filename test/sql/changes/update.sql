create table t (id int, a int, b int, note text);
insert into t values (1, 10, 1, 'x'), (2, 20, 2, 'y'), (3, null, 3, 'z'), (4, 40, 4, null), (5, 50, 5, 'x');

-- An updated row keeps its place, and every assignment reads the old row.
update t set a = b, b = a where id = 2;
select id, a, b from t;
--> 1,10,1
--> 2,2,20
--> 3,,3
--> 4,40,4
--> 5,50,5

-- A condition that is unknown picks no row.
update t set note = 'big' where a > 5;
update t set note = 'never' where id > 5;
select note from t;
--> big
--> y
--> z
--> big
--> big

-- New values are found even though they lie outside all the old ones.
update t set a = 2000000000, note = 'zzz' where id = 1;
select id from t where a > 1000 and note = 'zzz';
--> 1
select count(*) from t where a = 10;
--> 0

-- A failure at one row leaves all the rows as they were.
update t set a = a * 2;
--! the column "a"
select sum(a) from t;
--> 2000000092

update t set b = null;
update t as other set b = other.id where other.id >= 4;
select count(b), sum(b) from t;
--> 2,9
update t set a = 1, a = 2;
--! named twice
update t set missing = 1;
--! "missing"

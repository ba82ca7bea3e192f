create table t (id int, n int, s text, d double);
insert into t values (1, 20, 'b', -0.5), (2, null, 'a', 1e10), (3, -5, null, 0), (4, 20, 'a', null), (5, 7, 'B', -1e10);

-- NULL is the least value.
select n from t order by n;
-->
--> -5
--> 7
--> 20
--> 20
select id from t order by d desc;
--> 2
--> 3
--> 1
--> 5
--> 4
select id from t order by s nulls last, id desc;
--> 5
--> 4
--> 2
--> 1
--> 3
select id from t order by n desc nulls first, s asc;
--> 2
--> 4
--> 1
--> 5
--> 3

-- A key may be a position, an alias, which hides a column, or any expression.
select s, id from t where n = 20 order by 1;
--> a,4
--> b,1
select -id as n from t where id < 3 order by n;
--> -2
--> -1
select id from t where s is not null order by lower(s) desc, id % 5;
--> 5
--> 1
--> 2
--> 4
select n from t where n > 0 group by n order by count(*) desc;
--> 20
--> 7
select id from t order by 0;
--! there is no column number 0

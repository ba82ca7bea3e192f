create table t (n int);
insert into t values (5), (3), (8), (1), (null), (9), (2), (7), (4);

-- With no order, rows come as they were inserted.
select n from t limit 2;
--> 5
--> 3
select n from t limit 2 offset 5;
--> 9
--> 2
select n from t offset 8;
--> 4
select n from t where n > 5 limit 100;
--> 8
--> 9
--> 7
select n from t limit 0;
--> (no rows)
select n from t limit 1 offset 9;
--> (no rows)
select n from t order by n limit 2;
-->
--> 1
select n from t order by n desc limit 1 + 1 offset 1;
--> 8
--> 7
select n from t order by n limit 0;
--> (no rows)
select n from t limit -1;
--! limit needs a whole number that is not negative
select n from t limit 1 offset 0.5;
--! offset needs a whole number that is not negative

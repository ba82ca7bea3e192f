create table t (k text, n int);
insert into t values ('a', 1), ('b', 2), ('a', 3), ('c', 4), ('b', 5), ('a', 6);
select max(total), count(*) from (select k, sum(n) as total from t group by k);
--> 10,3
select inside.twice from (select n * 2 as twice from t) as inside where twice > 10;
--> 12
select * from (select * from (select k, n + 1 as n from t) where n > 5) u where u.k = 'b';
--: k,n
--> b,6

-- A filter outside must not pass under a limit or an aggregate.
select n from (select n from t order by n desc limit 3) where n < 5;
--> 4
select k from (select k, max(n) as n from t group by k) where n < 5;
--> c
select c from (select count(*) as c from t) where false;
--> (no rows)
select count(*) from (select distinct k from t);
--> 3
select n from (select k from t);
--! there is no column "n"

create table t (g text, n int, v int);
insert into t values ('a', 3, 30), ('b', 2, 5), ('a', 1, 10), ('a', 2, null), ('b', 1, 5), ('a', 4, 10);
prepare g, n, stack(v), count(v), norm(v), dnorm(v) from t order by g, n partition by g;
--> a,1,10,1,0.2,0
--> a,2,10,1,0.2,0.2
--> a,3,40,2,0.8,0.2
--> a,4,50,3,1,0.8
--> b,1,5,1,0.5,0
--> b,2,10,2,1,0.5
prepare n, rank(v), urank(v), unique(v), offset(v, 1), offset(v, -2), sum(v) from t where g == "a" order by n desc;
--> 4,2,2,1,30,,50
--> 3,3,4,2,,,50
--> 2,1,1,3,10,10,50
--> 1,2,3,1,,30,50
select max(s) from (prepare stack(n) * 2 as s from t);
--> 26
prepare stack(g) from t;
--! stack does not take (text)
select stack(v) from t;
--! stack is a window function, so it needs over

create table points (x double, y double);
insert into points values (0, 0), (10, 10), (0.5, 0.2), (null, 1), (10.2, 9.7), (0.1, 0.6), (-9, 9), (9.9, 10.4), (-9.3, 9.1);
prepare kmeansCluster(x, y, 3, 1) as k, emGmmCluster(x, y, 3, 2) as e, viGmmCluster(x, y, 3, 3) as v from points;
--> 0,0,0
--> 1,1,1
--> 0,0,0
--> ,,
--> 1,1,1
--> 0,0,0
--> 2,2,2
--> 1,1,1
--> 2,2,2
prepare g, kmeansCluster(v, 5, null) from t where v != null order by g, n partition by g;
--> a,0
--> a,1
--> a,0
--> b,0
--> b,0
prepare kmeansCluster(x, 0, 1) from points;
--! the number of clusters must be a constant whole number from 1

-- A mixture tells a narrow cluster from a wide one beside it, where k-means cuts the wide one.
create table widths as
  select n <= 200 as narrow, case when n <= 200 then n / 1000.0 else (n - 200) / 2.0 + 5 end as x
  from generate_series(1, 400) as s(n);
select narrow, e, v, count(distinct k) from
  (prepare narrow, kmeansCluster(x, 2, 1) as k, emGmmCluster(x, 2, 1) as e, viGmmCluster(x, 2, 1) as v from widths order by x)
group by narrow, e, v order by e;
--> true,0,0,1
--> false,1,1,2

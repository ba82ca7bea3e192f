-- Sorted keys give chunks disjoint ranges, so in the tiny modes most chunks are skipped by their bounds.
create table t (n int, s text, d date);
insert into t values (1, 'a', '2024-01-01'), (2, 'b', '2024-01-02'), (3, 'c', '2024-01-03'), (4, 'd', null),
  (null, null, null), (null, null, null), (7, 'g', '2024-01-07'), (7, 'g', '2024-01-07'), (9, 'i', '2024-01-09');
select n from t where n >= 2 and n <= 3;
--> 2
--> 3
select n from t where n < 2 or 7 < n;
--> 1
--> 9
select n from t where n != 7 and n > 2.5;
--> 3
--> 4
--> 9
select n from t where not (n < 9);
--> 9
select n from t where n = 5;
--: n
--> (no rows)
select n from t where s > 'd' and s < 'h';
--> 7
--> 7
select n from t where d is null;
--> 4
-->
-->
select n from t where d > '2024-01-07' or s in ('b', 'z');
--> 2
--> 9
select count(*) from t where n < 99999999999999999999;
--> 7
select n from t where count(*) > 1;
--! the aggregate count cannot be used in where

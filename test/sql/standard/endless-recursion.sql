-- It is a rewrite that tells a recursion how many rows the limit will take.
--# modes -unrewritten
with recursive n(i) as (select 1 union all select i * 2 from n) select i from n limit 2 offset 3;
--> 8
--> 16
with recursive up(n) as (select 0 union all select n + 1 from up) select n from up where n % 50 = 49 limit 2 offset 1;
--> 99
--> 149
with recursive up(n) as (select 0 union all select n + 1 from up)
select distinct n / 10 from up join (values (7), (27), (28)) v(m) on n = m limit 2;
--~ 0
--~ 2
-- The rounds that the limit does not need may fail.
with recursive twice(n) as (select 1 union all select n * 2 from twice) select n from twice where n > 4e18 limit 1;
--> 4611686018427387904
with recursive twice(n) as (select 1 union all select n * 2 from twice) select n from twice where n < 0 limit 1;
--! overflow

-- It is a rewrite that tells a recursion how many rows the limit will take.
--# modes -unrewritten
with recursive n(i) as (select 1 union all select i * 2 from n) select i from n limit 2 offset 3;
--> 8
--> 16

create table t (n int, s text);
insert into t values (1, 'a'), (2, 'b'), (3, 'c'), (null, null);
select case when n < 2 then 'low' when n < 3 then 'middle' else s end, case s when 'a' then 10 when 'b' then 2.5 end from t;
--> low,10
--> middle,2.5
--> c,
--> ,
select case when n = 1 then n else s end from t;
--! mix int and text

-- A branch that is not taken cannot fail.
select case when s = 'z' then cast(s as int) else 0 end from t where n < 3;
--> 0
--> 0
select case when n > 5 then cast('x' as int) else n end from t where n = 1;
--> 1

select n in (1, 3), n not in (1, 3), n in (1, null), n not in (1, null), s in ('b', 'absent'), 2 in (n, n + 1) from t;
--> true,false,true,false,false,true
--> false,true,,,true,true
--> true,false,,,false,false
--> ,,,,,
select n from t where n in (1.5, 2.0, 9223372036854775807);
--> 2
select count(*) from t where s not in ('absent');
--> 3

select n between 2 and 3, n not between 2 and 3, n between 3 and 2, n between null and 2, s between 'aa' and 'b' from t;
--> false,true,false,,false
--> true,false,false,,true
--> true,false,false,false,false
--> ,,,,
select n from t where n between 1 and 2 and s = 'b';
--> 2

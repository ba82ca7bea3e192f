create table t (n int, tag text);
insert into t values (10, 'añbc');
--a note
-----------
select n --note
--1. another
from t --2nd
where n = 10 --2024-01-01
;
--> 10
select --5
  5--3, n--1, n --1, n--n, (n)--(1), 'x'--note
from t;
--> 8,11,11,20,11,x

select tag[1], tag[-1], tag[9], tag[2:3], tag[:2], tag[3:], tag[-2:-1], upper(tag)[n / 5], tag[2:][1], tag[null] from t;
--> a,c,"",ñb,añ,bc,bc,Ñ,ñ,
select tag [1] from t;
--: 1
--> añbc
select[n],[t].[tag][1]from[t]where[n]=10 order by[n];
--> 10,a
select n[1] from t;
--! only text takes a subscript, and this is int
select array[1];
--! an array is not supported
select index[1], desc[n], u.to[n + 1] from (select 'ab' as index, 'cd' as desc, 'efg' as to, 2 as n)[u] --2024 data
order by 1 asc --1
;
--> a,d,g
select sum(n)[total n] from t;
--: total n
--> 10

set dialect = sql;
create table s (a text, b int, v int);
insert into s values ('x', 1, 1), ('x', 2, 2), ('y', 1, 4), (null, 1, 8);
select a, b, sum(v), grouping(a, b) from s group by a, b with rollup order by 4, 1, 2;
--> ,1,8,0
--> x,1,1,0
--> x,2,2,0
--> y,1,4,0
--> ,,8,1
--> x,,3,1
--> y,,4,1
--> ,,15,3
select b, count(distinct a), sum(b) from s group by cube (a, b) having grouping(a) = 1 order by b;
--> ,2,5
--> 1,2,3
--> 2,1,2
select a, b % 2, max(v) from s where a = 'x' group by grouping sets ((a, b % 2), a, ()) order by 1, 2;
--> ,,2
--> x,,2
--> x,0,2
--> x,1,1
select * from (select a, count(*) as n from s group by rollup (a)) where a is null order by n;
--> ,1
--> ,4
select count(*) from s where false group by rollup (a);
--> 0
select grouping(v) from s group by a;
--! grouping takes keys of group by
select 1 from s group by cube (a, b, v, a, b, v, a, b, v, a, b, v, a);
--! the limit of 4096 grouping sets

select * from s pivot (sum(v) for b in ([1], 2 as two, 3)) order by a;
--: a,1,two,3
--> ,8,,
--> x,1,2,
--> y,4,,
select p.* from (select a, v from s) pivot (count(*) as n, max(v) as top for a in ('x', y)) as p;
--: x_n,x_top,y_n,y_top
--> 2,2,1,4
select * from s pivot (v for b in (1));
--! pivot takes an aggregate
create table wide (id int, jan int, feb double);
insert into wide values (1, 10, 0.5), (2, null, 3);
select * from wide unpivot (amount for month in (jan, feb as 'February'));
--: id,month,amount
--> 1,jan,10
--> 1,February,0.5
--> 2,February,3
select count(*) from wide unpivot include nulls (amount for month in (jan, feb)) as u where u.id = 2;
--> 2
select count(distinct a where v > 1), count(* where b = 2) from s;
--> 2,1

-- Before having, group by may be left out.
create table sold (item text, qty int);
insert into sold values ('a', 60), ('a', 50), ('b', 70);
select item, sum(qty) as total from sold having total > 100;
--> a,110
select 'none' from sold where qty > 100 having count(*) = 0;
--> none

create table t (a int, b text, c double);
insert into t values (1, 'x', 0.5), (1, 'x', 0.5), (1, 'y', 1e100), (null, 'x', null), (null, 'x', null), (2, null, -0.5), (2, '', 0.5);
select distinct a from t;
--~ 1
--~ 2
--~
select distinct * from t;
--~ 1,x,0.5
--~ 1,y,1e+100
--~ ,x,
--~ 2,,-0.5
--~ 2,"",0.5
select distinct abs(c) from t order by 1 desc limit 2;
--> 1e+100
--> 0.5
select distinct count(*) from t group by a;
--~ 3
--~ 2
select count(distinct a), count(distinct b), count(distinct c) from t;
--> 2,3,3
select distinct a from t order by b;
--! select distinct can be ordered only by what it selects

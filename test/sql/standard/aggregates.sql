set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

select count(distinct pay), sum(distinct pay), count(*) filter (where pay < 50), max(name) filter (where false) from crew;
--> 3,90,3,
select string_agg(name, '/' order by pay, name desc), arg_min(name, pay), arg_max(name, pay) from crew;
--> Max/Lou/Kim/Jon/Ida,Lou,Ida
select median(pay), quantile_cont(pay, 0.25), quantile_disc(pay, 0.25), percentile_cont(0.75) within group (order by pay),
  mode(pay) from crew;
--> 30,25,10,35,30
select round(var_pop(pay), 6), round(var_samp(pay), 2), round(stddev_pop(pay), 2) from crew;
--> 200,266.67,14.14
select round(covar_pop(pay, id), 6), round(covar_samp(pay, id), 6), round(corr(pay, id), 3),
  round(regr_slope(pay, id), 6), regr_count(pay, id) from crew;
--> -15,-20,-0.949,-12,4
select count(*), median(pay), var_samp(pay), string_agg(name, ''), regr_count(pay, id) from crew where false;
--> 0,,,,0

select pay > 20 as high, count(*) from crew group by high order by 1 nulls last;
--> false,1
--> true,3
--> ,1
select ship, count(*) from crew group by all order by ship desc nulls first;
--> ,1
--> 2,2
--> 1,2

select name, count(*) from crew group by ship;
--! the column "name" has no single value in a group
select sum(count(*)) from crew;
--! cannot be used in another aggregate
select quantile_cont(pay, 2) from crew;
--! a quantile needs a constant from 0 to 1

-- Deviations from an infinite mean are no numbers, in a group and in a window alike.
create table spread (x double, y double);
insert into spread values (1, 2), (1e308 * 10, 3), (2, null), (4, 5);
select var_samp(x), covar_pop(x, y), corr(x, y), var_pop(y) > 0 from spread;
--> ,,,true
select distinct var_samp(x) over () is null from spread;
--> true

-- A random key is drawn once for each row.
select count(*) from (select median(n) from generate_series(1, 400) as s(n) group by floor(random() * 2 + n * 0));
--> 2

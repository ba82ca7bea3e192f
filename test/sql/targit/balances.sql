set dialect = sql;
create table ledger (acct text, day date, amount int);
insert into ledger values
  ('p', '2023-02-10', 5), ('p', '2024-01-05', 10), ('p', '2024-01-20', 7), ('p', '2024-01-20', 1), ('p', '2024-03-01', -2),
  ('q', '2024-02-05', 100), ('r', '2023-06-01', 1000);
select acct, month(day), sum(openbal(amount, day)), sum(closebal(amount, day)), sum(lastchild(amount, day))
from ledger where year(day) = 2024 group by acct, month(day) order by 1, 2;
--> p,1,5,23,8
--> p,3,23,21,-2
--> q,2,0,100,100
select acct, month(day), count(*), sum(openbalwithzeroes(amount, day)), sum(closebalwithzeroes(amount, day))
from ledger where day >= '2024-01-01' and acct <> 'r' group by 1, 2 order by 1, 2;
--> p,1,3,5,23
--> p,2,0,23,23
--> p,3,1,23,21
--> q,1,0,0,0
--> q,2,1,0,100
--> q,3,0,100,100
select acct, month(day), sum(lastprice(amount, day)) from ledger where year(day) = 2024 group by 1, 2 order by 1, 2;
--> p,1,8
--> p,2,8
--> p,3,-2
--> q,2,100
--> q,3,100
select month(day), sum(lastpricewithzeroes(amount, day)) from ledger where acct = 'r' and year(day) = 2024 group by 1 order by 1;
--> 1,1000
--> 2,1000
--> 3,1000
select month(day), sum(amount), sum(timeshift(amount, day, dateadd(y, 1, day)))
from ledger where acct = 'p' and year(day) = 2024 group by month(day) order by 1;
--> 1,18,
--> 2,,5
--> 3,-2,
select sum(openbal(amount, day)), sum(closebal(amount, day)) from ledger where month(day) = 2 and year(day) = 2024;
--> 1023,1123
select acct, sum(closebal(amount, day)) from ledger where day >= '2024-02-01' group by acct with rollup order by 1;
--> ,1121
--> p,21
--> q,100

-- A calendar that is joined on the date counts as the date.
create table calendar as select distinct day as d, year(day) as y from ledger;
insert into calendar values ('2024-02-10', 2024), ('2024-06-01', 2024);
select y, sum(openbal(amount, day)), sum(timeshift(amount, d, dateadd(y, 1, d)))
from ledger join calendar on day = d where y = 2024 group by y;
--> 2024,1005,1005
select y, sum(closebal(amount, d)) from ledger, calendar where day = d and y = 2024 group by y;
--> 2024,1121
select closebal(amount, day) from ledger;
--! closebal is written sum(closebal(measure, date))
select max(lastchild(amount, day)) from ledger;
--! lastchild is written sum(
select sum(openbal(acct, day)) from ledger;
--! openbal takes a number, and then a column

-- However the date is restricted, the rows before it count.
create table f (acc text, d date, x int);
insert into f values ('a', '2023-12-05', 5), ('a', '2024-01-05', 10), ('a', '2024-02-05', 7);
create table days as select date '2023-12-01' + n::int as dt, year(dt) as y, month(dt) as m, n as id from range(122) as r(n);
create table months as select y as yy, m as mm, y * 100 + m as code, min(dt) as s, max(dt) as e from days group by y, m;
create view wide as select * from f join days on d = dt;
select m, sum(closebal(x, d)) from wide where y = 2024 group by m order by m;
--> 1,15
--> 2,22
select m, sum(closebal(n, dt)), sum(timeshift(n, dt, dateadd(m, 1, dt)))
from (select x as n, dt, y, m from wide order by x) where y = 2024 group by m order by m;
--> 1,15,5
--> 2,22,10
--> 3,,7
with w as (select * from wide) select m, sum(closebal(x, d)) from w where y = 2024 and x <= (select max(x) from w) group by m order by m;
--> 1,15
--> 2,22
with w as (select * from wide)
select w.m, sum(closebal(w.x, w.d)) from w join w as same on w.acc = same.acc and same.x = 5 where w.y = 2024 group by 1 order by 1;
--> 1,15
--> 2,22
select sum(openbal(x, d)) from f where d in (select dt from days where m = 2);
--> 15
select sum(openbal(x, d)) from f where d not in (select dt from days where m <> 2);
--> 15
select sum(openbal(x, d)) from f where exists (select 1 from days where dt = d and m = 2);
--> 15
select sum(openbal(x, d)) from f where d = (select max(d) from f as later where later.acc = f.acc);
--> 15
select sum(openbal(x, d)) from f join days on d = dt and m = 2;
--> 15
select sum(openbal(x, d)) from f join (select * from days where m = 2) on d = dt;
--> 15
select sum(openbal(x, d)) from f where (acc = 'a' and d >= '2024-02-01') or (acc = 'b' and d >= '2024-01-01');
--> 15
select sum(openbal(x, d)) from f where not (acc = 'b' or d < '2024-02-01');
--> 15
select code, sum(closebal(x, d)) from f, days, months where d = dt and y = yy and m = mm and code > 202400 group by 1 order by 1;
--> 202401,15
--> 202402,22
select code, sum(closebal(x, d)) from f join months on d between s and e where yy = 2024 group by 1 order by 1;
--> 202401,15
--> 202402,22
select m, sum(closebal(x, d)), sum(lastchild(x, d)) from days left join f on d = dt where y = 2024 group by m order by m;
--> 1,15,10
--> 2,22,7
--> 3,22,
select m, sum(closebal(x * mm, d)) from f, days, months where d = dt and y = yy and m = mm and yy = 2024 group by 1 order by 1;
--> 1,70
--> 2,84
select d in (select dt from days where m = 2), sum(closebal(x, d)) from f group by 1 order by 1;
--> false,15
--> true,22
select month(day), sum(closebal(x, day)) from (select x, d + 1 as day from f) where year(day) = 2024 group by 1 order by 1;
--> 1,15
--> 2,22

-- A table whose key is the date is a calendar, however it is joined.
create table keyed (dt date primary key, y int, m int, id int);
insert into keyed select * from days;
select m, sum(closebal(x, dt)) from (select id as at, x from wide) join keyed on at = id where y = 2024 group by m order by m;
--> 1,15
--> 2,22

-- A subquery's own condition on its facts says what the facts are.
select sum(closebal(x, d)) from (select * from f where d >= '2024-01-01') where d >= '2024-02-01';
--> 17
select sum(closebal(x, d)), sum(closebalwithzeroes(x, d)) from f where d > '2030-01-01';
--> ,
select sum(timeshift(x, d, dt + 1)) from f join days on d = dt;
--! timeshift cannot take the shifted date from a calendar that is joined on the date
select sum(openbal(x, d)) from f where (select count(*) from days where dt < d) > 40;
--! openbal cannot ask this select's subquery about other dates
select d in (select dt from days), sum(timeshift(x, d, d + 1)) from f group by 1;
--! timeshift cannot ask this select's subquery about other dates

-- The shifted date may come from a subquery.
create table shifts (day date, x int);
insert into shifts values ('2023-01-05', 1), ('2024-01-05', 2), ('2023-02-05', 4);
select month(day), sum(timeshift(x, day, dateadd(y, (select 1), day))) from shifts where year(day) = 2024 group by 1;
--~ 1,1
--~ 2,4
select sum(timeshift(x, day, dateadd(y, (select min(x) from shifts s where s.day <= shifts.day), day)))
from shifts where year(day) = 2024;
--> 5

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

set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

select (select max(pay) from crew), (select pay from crew where id = 9);
--> 50,
select port, (select count(*) from crew where ship = s.ship), (select sum(pay) from crew where ship = s.ship) from ships s;
--~ Oslo,2,80
--~ Riga,2,40
--~ Cork,0,
select (select id from crew);
--! more than one row
select (select id, pay from crew);
--! a subquery that stands for one value has 2 columns

-- With no equal candidate, a NULL on either side makes the answer unknown, unless there is no candidate at all.
select 1 in (select ship from crew), 3 in (select ship from crew), 3 not in (select ship from crew),
  null in (select ship from ships), null in (select ship from ships where false);
--> true,,,,false
select (1, 30) in (select ship, pay from crew), (2, 50) in (select ship, pay from crew where id < 5);
--> true,false
select 1 in (select ship, pay from crew);
--! 1 value cannot be compared with 2 values
select 20 > any (select pay from crew), 60 > all (select pay from crew), 20 > all (select pay from crew),
  20 > all (select pay from crew where false);
--> true,,false,true

select name from crew c where pay > (select avg(pay) from crew where ship = c.ship);
--~ Ida
--~ Kim
select port from ships s where exists (
  select 1 from crew c where ship = s.ship and exists (select 1 from crew where id = c.chief and ship <> s.ship));
--> Riga
select name from crew c order by (select count(*) from crew where chief = c.id) desc, name limit 3;
--> Ida
--> Kim
--> Jon

-- An aggregate of only outer columns belongs to the outer query.
select ship from crew c group by ship having exists (select 1 from crew where pay > max(c.pay));
--> 2
select (select sum(c.pay)) from crew c;
--> 120
select ship, (select (select min(c.pay) + count(*) from ships)) from crew c where ship > 0 group by ship;
--~ 1,33
--~ 2,13
select id from crew c where 1 = (select max(c.pay) from ships);
--! the aggregate max cannot be used in where

-- A function of text, on a side that has no rows.
create table many as select i as n from range(100) t(i);
create table few (id int, tag text);
insert into few values (1, 'a');
select count(*) from many where n = 1 or exists (select 1 from few where id * 2 = 7 and id = n and (n = 2 or upper(tag) = 'A'));
--> 1

set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

with paid(who, amount) as (select name, pay from crew where pay > 10), least as (select min(amount) m from paid)
select who from paid, least where amount = m;
--~ Jon
--~ Kim
with crew as (select id from crew where id > 3) select count(*) from crew a, crew b;
--> 4
with r as (select random() as x) select a.x = b.x from r a, r b;
--> true
with a as (select 1), a as (select 2) select * from a;
--! with names "a" twice
with a(x, y) as (select 1) select * from a;
--! 2 names cannot name 1 column

with recursive above(id, path) as (
  select chief, name from crew where id = 4
  union all select chief, path || '<' || name from crew join above using (id))
select path from above where id is null;
--> Lou<Kim<Ida
-- Without `all`, a cycle ends when it brings nothing new.
with recursive n(i) as (select 0 union select (i + 1) % 3 from n) select sum(i) from n;
--> 3
with recursive n as (select * from n) select * from n;
--! "n" is defined by itself

select * from (values (1, 'a'), (2.5, null)) as v(n, s);
--> 1.0,a
--> 2.5,

create view earners (who) as select name from crew where pay >= 30;
update crew set pay = 0 where id < 3;
select * from earners;
--: who
--> Kim
delete from earners;
--! "earners" is a view, so it cannot be changed
drop view earners;
select * from earners;
--! there is no table "earners"

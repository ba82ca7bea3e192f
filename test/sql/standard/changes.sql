set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

insert into crew (id, name) values (1, 'Ivy'), (6, 'Ned'), (6, 'Noa') on conflict do nothing;
insert into crew (id, pay) values (1, 1), (1, 2), (2, 0), (7, 7)
  on conflict (id) do update set pay = crew.pay + excluded.pay, chief = 0 where excluded.pay > 0;
select id, name, pay, chief from crew where id not between 3 and 5;
--> 1,Ida,53,0
--> 2,Jon,30,1
--> 6,Ned,,
--> 7,,7,
insert into crew (id) values (1) on conflict (name) do nothing;
--! these columns are not a key of "crew"

-- With several keys, the result is as if the rows came one by one.
create table seats (a int unique, b int unique);
insert or ignore into seats values (1, 1), (2, 1), (2, 2), (null, 3), (null, 4), (3, 4);
select * from seats;
--> 1,1
--> 2,2
--> ,3
--> ,4
insert or replace into seats values (1, 2), (5, 3), (5, 6), (null, 7);
select * from seats;
--> ,4
--> 1,2
--> 5,6
--> ,7
insert into seats values (1, 9) on conflict do update set b = 9;
--! "seats" has several keys

update crew set name = name || ' of ' || port from ships s where s.ship = crew.ship and pay = 30;
select name from crew where id <= 4;
--> Ida
--> Jon of Oslo
--> Kim of Riga
--> Lou
-- A row with several matches is changed once.
update ships set ship = ships.ship + 10 from crew where crew.ship = ships.ship;
select ship from ships;
--> 11
--> 12
--> 3
delete from crew c using crew under where under.chief = c.id;
select id from crew;
--> 2
--> 4
--> 5
--> 6
--> 7

with low as (select id from crew where id < 6) delete from crew where id in (select id from low);
with n(v) as (select 8) insert into crew (id) select v from n;
with n(v) as (select 8) update crew set pay = (select v from n) from n where id = v;
select id, pay from crew;
--> 6,
--> 7,7
--> 8,8

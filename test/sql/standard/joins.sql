set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

select name, port from crew join ships on crew.ship = ships.ship and pay = 30;
--~ Jon,Oslo
--~ Kim,Riga
select count(*) from crew, ships;
--> 15
select count(*) from crew cross join ships where crew.ship < ships.ship;
--> 6

-- A condition in `on` decides the match. One in `where` decides the row.
select port, name from ships s left join crew c on c.ship = s.ship and pay > 30;
--~ Oslo,Ida
--~ Riga,
--~ Cork,
select port, name from ships s left join crew c on c.ship = s.ship where pay > 30;
--> Oslo,Ida
select port from crew right outer join ships using (ship) where id is null;
--> Cork

-- A shared column comes first, and in a full join from whichever side has it.
select * from crew full join ships using (ship) where port is null or id is null;
--: ship,id,name,pay,chief,port
--~ ,5,Max,,3,
--~ 3,,,,,Cork
select count(*) from crew natural join ships;
--> 4
select a, b from crew as x(a, b) where a = 2;
--> 2,Jon

select * from ships semi join crew using (ship);
--~ 1,Oslo
--~ 2,Riga
select name from crew anti join ships on crew.ship = ships.ship;
--> Max
select semi.port from ships semi where ship = 1;
--> Oslo

-- A subquery in an outer join's condition may use both sides.
select port, name from ships s left join crew c
  on exists (select 1 from crew u where u.chief = c.id and u.ship = s.ship);
--~ Oslo,Ida
--~ Riga,Ida
--~ Riga,Kim
--~ Cork,
select count(*), count(port), count(name) from ships s full join crew c
  on exists (select 1 from crew u where u.chief = c.id and u.ship = s.ship);
--> 7,4,6

select port, name from ships s left join lateral (select name from crew where ship = s.ship order by pay limit 1) on true;
--~ Oslo,Jon
--~ Riga,Lou
--~ Cork,
select total from ships s, crew c join lateral (select s.ship + c.pay as total) on true where port = 'Cork' and id = 1;
--> 53

select ship from crew, ships;
--! ambiguous
select * from crew join ships using (port);
--! there is no column "port"
select * from crew natural join ships on true;
--! a natural join takes no condition
select port from crew semi join ships using (ship);
--! there is no column "port"

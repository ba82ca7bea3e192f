set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

-- A constraint that would not be enforced is refused, never ignored.
create table t (a int CHECK(a > 0));
--! a check constraint is not supported
create table t (a int, constraint positive check (a > 0));
--! a check constraint is not supported
create table t (a int not null references crew (id));
--! a foreign key is not supported
create table t (a int, foreign key (a) references crew (id));
--! a foreign key is not supported
create table t (a integer primary key autoincrement);
--! a column that numbers itself is not supported
create table t (a int generated always as identity);
--! a column that numbers itself is not supported
create table t (a timestamp with time zone);
--! a time zone is not supported

insert into crew (id) values (9) returning id;
--! returning is not supported
delete from crew returning *;
--! returning is not supported
replace into ships values (1, 'Bern');
--! write insert or replace into
create materialized view v as select 1;
--! a materialized view is not supported

select name from crew order by name collate nocase;
--! to ignore case use lower(x)
select * from crew asof join ships on crew.ship >= ships.ship;
--! an as-of join is not supported
select * from crew positional join ships;
--! a positional join is not supported
select sum(pay) over (order by id rows 1 preceding exclude current row) from crew;
--! exclude in a frame is not supported
select id from crew fetch first row only;
--! write fetch first 1 row only
select top 1 * from crew;
--! end the query with limit n
from crew;
--! start it with select * from

-- Such a word elsewhere in a statement does not take the blame.
select returning, from crew;
--! remove the comma

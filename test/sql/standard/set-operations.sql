set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

select ship from crew union select ship from ships order by ship desc nulls last limit 3;
--> 3
--> 2
--> 1
select count(*) from (select ship from crew union all select ship from ships);
--> 8
select ship from ships except select ship from crew;
--> 3
select ship from crew except all select ship from ships order by 1 desc nulls first;
-->
--> 2
--> 1
select pay from crew intersect all select pay from crew where id > 1 and id <> 4;
--~ 30
--~ 30
--~
-- `intersect` binds more tightly than the others.
select 1 union select 2 intersect select 3;
--> 1
(select id from crew order by id desc limit 1) union all (select id from crew order by id limit 1) order by id;
--> 1
--> 5

select 1, 2 union select 1;
--! rows of 2 columns cannot be combined with rows of 1 column
select id from crew union select name from crew;
--! the values of column 1 mix int and text

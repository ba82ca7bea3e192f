set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

create view ports as select port from ships;
describe ships;
--> ship,int,YES,,
--> port,text,YES,,
describe select count(*) as n from crew;
--> n,bigint,YES,,
select table_name, table_type from information_schema.tables;
--> crew,BASE TABLE
--> ports,VIEW
--> ships,BASE TABLE
select column_name, ordinal_position, is_nullable, data_type from information_schema.columns
where table_name = 'crew' and ordinal_position < 3 or table_name = 'ports';
--> id,1,NO,int
--> name,2,YES,text
--> port,1,YES,text
describe boats;
--! there is no table "boats"

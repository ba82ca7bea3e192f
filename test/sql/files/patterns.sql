-- Each file settles its own separator, decimal mark and order of dates.
--# file shops/a.csv
--| day;amount
--| 25/04/2021;1,5
--# file shops/b.csv
--| day,amount
--| 04/26/2021,1.250
--| 04/05/2021,2.5
--# file shops/c.csv
select day, amount from 'shops/*.csv';
--> 2021-04-25,1.5
--> 2021-04-26,1.25
--> 2021-04-05,2.5

--# file logs/year=2023/kind=web/1.csv
--| id,n
--| 1,10
--| 2,20
--# file logs/year=2024/kind=web/1.csv
--| id,n
--| 3,30
--# file logs/year=2024/kind=app/1.csv
--| id,n
--| 4,40
select * from 'logs/**/*.csv' where year = 2023;
--: id,n
--> 1,10
--> 2,20
select year, kind, sum(n) from 'logs/**/*.csv' group by year, kind order by year, kind;
--> 2023,web,30
--> 2024,app,40
--> 2024,web,30
select l.*, filename from 'logs/**/*.csv' l where filename like '%app%';
--: id,n,filename
--> 4,40,logs/year=2024/kind=app/1.csv
select count(*) from 'logs/**/*.csv' where year > 2030;
--> 0
select a.id, b.id from 'logs/**/*.csv' a join 'logs/**/*.csv' b on a.year = b.year and a.kind < b.kind;
--> 4,3
select * from (select * from 'logs/**/*.csv') where year = 2023;
--! year
create table kept as select * from 'logs/**/*.csv' where kind = 'app';
select * from kept;
--: id,n
--> 4,40

create table events (id int, n int, year int, filename text);
load events from csv path='logs/*/kind=app/*.csv';
--? left out "kind", which only the folders' names give
select * from events;
--> 4,40,2024,logs/year=2024/kind=app/1.csv

-- A condition on them spares a file from being read.
--# file logs/year=2025/kind=web/1.csv
--| id,n
--| 5,50
--| 6,60,surplus
select sum(n) from 'logs/**/*.csv' where year < 2025;
--> 100
select sum(n) from 'logs/**/*.csv';
--! the row has 3 fields, and should have 2

-- A file's own column comes first.
--# file own/year=1999/1.csv
--| filename,year
--| notes.txt,2001
select * from 'own/*/*.csv';
--> notes.txt,2001

select * from events export as parquet path='out' partition_by='year';
select id, year + 1 from 'out/*/*.parquet' where year = 2024;
--> 4,2025

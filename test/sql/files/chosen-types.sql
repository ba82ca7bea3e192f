--# file odd.csv
--| n,share
--| 9,0.5
--| -,#DIV/0!
--| 10,-nan
select max(n), count(share) from 'odd.csv';
--? took 2 values in "share", such as "#DIV/0!", for NULL
--> 10,1

-- Lists of choices and codes are not numbers.
--# file survey.csv
--| choices;score;code
--| 1,10;2.5;15
--| 2,3;3.25;1E5
select choices, score, code from 'survey.csv';
--? as text
--> "1,10",2.5,15
--> "2,3",3.25,1E5

--# file powers.csv
--| power
--| 1e10
--| 2e10
select sum(power) from 'powers.csv';
--> 30000000000

--# file parts.csv
--| version,zip,n
--| 1.1,10115,1
--| 1.10,02134,2
select version from 'parts.csv';
--? types=
--> 1.1
--> 1.1
select version, n + 1 from 'parts.csv' (types='version text, n int');
--> 1.1,2
--> 1.10,3
select max(version), concat(max(n), '!') from 'parts.csv' (all_text=true);
--> 1.10,2!
select * from 'parts.csv' (types='versoin text');
--! did you mean
select n from 'parts.csv' (types='n date');
--! "1" does not fit the type date

load parts from csv path='parts.csv' types='version text, n decimal(4,1)';
select * from parts;
--> 1.1,10115,1.0
--> 1.10,02134,2.0

create table places (zip int);
load places from csv path='parts.csv';
--! extra='ignore'
load places from csv path='parts.csv' extra='ignore';
--? types=
select * from places;
--> 10115
--> 2134

--# file staff.csv
--| Full Name,age
--| Ann,41
create table staff (full_name text);
insert into staff values ('Bo');
import staff from csv path='staff.csv' extra='add';
select * from staff;
--: full_name,age
--> Bo,
--> Ann,41

--# file bad.csv
--| n
--| 1
--| x
--| y
create table numbers (n int);
load numbers from csv path='bad.csv' rejects='aside.csv' max_rejects=1;
--! max_rejects
select count(*) from numbers;
--> 0
load numbers from csv path='bad.csv' rejects='aside.csv' max_rejects=2;
--? set 2 bad rows aside
load numbers from csv path='bad.csv' max_rejects=2;
--! add rejects='FILE'

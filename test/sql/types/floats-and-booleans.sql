-- A float has four bytes; real, double and number have eight. Each prints in its shortest form.
create table floats (f float, r real, d double, n number);
insert into floats values (0.1, 0.1, 3.0, -2.5), (16777217, 16777217, 1e300, 5e-324), (null, null, null, null);
select * from floats;
--> 0.1,0.1,3,-2.5
--> 16777216,16777217,1e+300,5e-324
--> ,,,
insert into floats (f) values (1e39);
--! does not fit
select r + 0.2, d / 2, d / 0 from floats where d = 3;
--> 0.30000000000000004,1.5,
select cast(f as double) from floats where f < 1;
--> 0.10000000149011612
select 1e999;
--! out of range for double

-- Zero has one sign as far as grouping goes.
create table zeros (z double);
insert into zeros values (0), (-1), (1);
select z * 0, count(*) from zeros group by 1;
--> 0,3

-- Booleans count as 1 and 0, and a number is true when it is not 0.
create table flags (b boolean, n int);
insert into flags values (true, 2), (false, 0), (null, null), ('TRUE', -1);
select b, not b, b + 1 from flags;
--> true,false,2
--> false,true,1
--> ,,
--> true,false,2
select sum(b), min(b), max(b) from flags;
--> 2,false,true
select n from flags where n;
--> 2
--> -1
insert into flags (b) values ('maybe');
--! "maybe" does not fit
select 1 where 'yes';
--! a condition must be true or false

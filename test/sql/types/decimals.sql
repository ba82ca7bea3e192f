create table prices (p decimal(5,2));
-- A column rounds to its scale, with halves away from zero.
insert into prices values (2.5), (1.005), (-1.005), (999.994), ('0.1'), (null), (7);
select p from prices;
--> 2.50
--> 1.01
--> -1.01
--> 999.99
--> 0.10
-->
--> 7.00
insert into prices values (999.995);
--! does not fit
--! decimal(5,2)
select sum(p), min(p), max(p), count(p) from prices;
--> 1009.59,-1.01,999.99,6
select p + p, p * p, p - 3, -p from prices where p = 2.5;
--> 5.00,6.2500,-0.50,-2.50
select p from prices where p > 1.005 and p < 7 order by p;
--> 1.01
--> 2.50
select count(*) from prices where p = 1.011;
--> 0

-- Eighteen digits are stored, and a sum may have more.
create table wide (d decimal(18,2));
insert into wide values (9999999999999999.99), (9999999999999999.99), (0.01), (-0.02);
select sum(d), max(d) from wide;
--> 19999999999999999.97,9999999999999999.99
create table wider (d decimal(19,2));
--! its precision must be from 1 to 18
create table odd (d decimal(2,3));
--! its scale cannot be more than its precision

set dialect = 'sql';
select 0.1 + 0.2, 0.1 + 0.2 = 0.3, 1.50 * 2;
--> 0.3,true,3.00

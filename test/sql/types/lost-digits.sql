set dialect = 'sql';
create table prices (x double, written text);
insert into prices select 19.99, '40.712776' from range(100);
insert into prices values (0.1249, '12.5');

select min((x * 100)::int), max(try_cast(x * 100 as int)) from prices;
--> 12,1998
--? cuts 1998.9999999999998 toward zero
select (-0.9999999999)::int;
--> 0
--? round(x)
select 2.9::int, 2.99999999::int, max(round(x * 100)::int) from prices;
--> 2,2,1999
select 2 ^ 10;
--> 8
--? for a power write **
select max(x::int ^ 1) from prices;
--> 18

-- A numeric with no digits keeps those of the value, and shows at least three.
select 0.1234567891::numeric, 5::numeric, '1.23456'::decimal, 1e-7::numeric, 12345678901234567890::numeric;
--> 0.1234567891,5.000,1.23456,0.0000001,12345678901234567890.000
select distinct x::numeric, round(x::numeric, 2), written::numeric + 1 from prices order by 1;
--> 0.1249,0.12,13.500
--> 19.990,19.99,41.712776
select sum(written::numeric) from prices;
--> 4083.7776
select round(p::numeric * q::numeric, 2), p::numeric * 3 * q::numeric from (values ('0.35', '0.1')) v(p, q);
--> 0.04,0.105000
select min((x / 1e20)::numeric) from prices;
--> 0.000
--? was rounded to the 18 decimals

create table places (bare numeric, sized numeric(9, 3));
insert into places values (1.5, 1.23456), (2.5000, null);
insert into places values (40.712776, 1), (1.23456, 1);
--? 40.712776 was rounded to the 3 decimals of the column "bare"
insert into places (bare) select written from prices;
--? 40.712776 was rounded
update places set bare = bare / 7 where sized > 1;
--? was rounded
--# file places.csv
--| bare,sized
--| 1.5,1.23456
--| 2.34567,2
load places from csv path='places.csv';
--? rounded 2.34567 to the 3 decimals of "bare"
select * from places;
--> 1.500,1.235
--> 2.346,2.000

select '2024-01-01 01:02:03.289'::timestamp(0), '1969-12-31 23:59:59.5'::timestamp(0), '23:59:59.96'::time(1);
--> 2024-01-01 01:02:03,1970-01-01 00:00:00,23:59:59.9
create table events (at timestamp(2), clock time(0));
insert into events values ('2024-01-01 01:02:03.289', '01:02:03.5');
--# file events.csv
--| at,clock
--| 2024-01-01 01:02:59.999,04:05:06.4
import events from csv path='events.csv';
select * from events;
--> 2024-01-01 01:02:03.29,01:02:04
--> 2024-01-01 01:03:00,04:05:06
alter table events alter at type timestamp(1);
select min(at), quantile_cont(at, 0.5), quantile_cont(clock, 0.5), quantile_cont(at::date, 0.5) from events;
--> 2024-01-01 01:02:03.3,2024-01-01 01:02:31.65,02:33:35,2024-01-01 00:00:00
select quantile_cont(written, 0.5) from prices;
--! quantile_disc

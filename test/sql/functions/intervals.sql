select '1 year 2 months'::interval, '90 minutes'::interval, '1 day 02:00:00'::interval, '1.5 months'::interval, '3 weeks ago'::interval, '1 mon -1d'::interval, '0s'::interval;
--> 1 year 2 months,01:30:00,1 day 02:00:00,1 month 15 days,-21 days,1 month -1 day,00:00:00
select to_interval('1', 'month'), to_interval(-1.5, 'days'), to_interval(null, 'day'), to_months(1) / 2, 1.5e0 * to_hours(1), -to_years(1), to_days(1) / 0;
--> 1 month,-1 day -12:00:00,,15 days,01:30:00,-1 year,
select 2020-01-31 + to_months(1), to_years(1) + 2020-02-29, 23:00:00 + to_hours(2), 01:00:00 - 02:30:00, 2024-03-01 10:00:00 - 2024-01-01;
--> 2020-02-29 00:00:00,2021-02-28 00:00:00,01:00:00,-01:30:00,60 days 10:00:00

create table t (d date, i interval);
insert into t values ('2024-01-31', '1 month'), (null, '45 days'), ('2023-03-31', null), ('2024-03-31', '-1 month 1 ns'), ('2024-01-01', '29 days');
select i, d + i, d - to_months(1), i * 2 from t order by i;
--> ,,2023-02-28 00:00:00,
--> -1 month 00:00:00.000000001,2024-02-29 00:00:00.000000001,2024-02-29 00:00:00,-2 months 00:00:00.000000002
--> 29 days,2024-01-30 00:00:00,2023-12-01 00:00:00,58 days
--> 1 month,2024-02-29 00:00:00,2023-12-31 00:00:00,2 months
--> 45 days,,,90 days
select min(i), max(i), count(distinct i) from t where i > '1 day';
--> 29 days,45 days,3
select month(i), day(i), epoch(i) from t where i >= '30 days';
--> 1,0,2592000
--> 0,45,3888000
select count(*) from t where d < 2024-01-01 + to_days(30);
--> 2
select count(*) from t where d < 2024-01-31 + to_seconds(1);
--> 3

--# file more.csv
--| d,i
--| 2020-01-01,2 years 03:00:00
--| 2020-01-02,
load t from csv path='more.csv';
select * from t;
--> 2020-01-01,2 years 03:00:00
--> 2020-01-02,

select '5 parsecs'::interval;
--! an interval is written 1 year 2 months
select try_cast('' as interval), try_cast('5' as interval), try_cast('2000000 years' as interval);
--> ,,
select i * 1000000 from t;
--! out of range for interval
select d + to_years(8000) from t;
--! out of range for timestamp
select i + 1 from t;
--! + does not take interval and bigint
select to_interval(1, 'mnth');
--! did you mean month?
select time_bucket('1 month 1 day', d) from t;
--! cannot cut time into periods of 1 month 1 day

-- Intervals of one length are equal, wherever values are compared.
create table spans (id int, span interval);
insert into spans values (1, '1 month'), (2, '30 days'), (3, '720 hours'), (4, '1 day 36 hours');
select id from spans where span = interval '1 month' and span is not distinct from interval '30 days' order by id;
--> 1
--> 2
--> 3
select count(distinct span), (select count(*) from spans a join spans b using (span)) from spans;
--> 2,10
select span, count(*) from spans group by span order by 2;
--> 2 days 12:00:00,1
--> 30 days,3
select count(*) from (select span from spans except select interval '30 days');
--> 1
select rank() over (order by span), count(*) over (partition by span) from spans order by span, id desc;
--> 1,1
--> 2,3
--> 2,3
--> 2,3
select (select date '2024-02-01' + span) from spans where id < 3 order by id;
--> 2024-03-01 00:00:00
--> 2024-03-02 00:00:00

-- Hours are not carried into days.
select day(span), hour(span) from spans where id > 2 order by id;
--> 0,720
--> 1,36
select hour(interval '20 hours' * 2), hour(-interval '1 day 25:00'), day(interval '1.5 days'), hour(sum(interval '10 hours')) from spans;
--> 40,-25,1,40
select day(d), hour(d) from (select timestamp '2024-01-03 12:00:00' - timestamp '2024-01-01' as d);
--> 2,12

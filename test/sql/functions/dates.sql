select last_day(2024-02-10), is_leap(1900-01-01), add_day(2024-02-28, 2), sub_day(2024-01-01 10:00:00, 1), day_diff(2024-03-01, 2024-02-01), weekday(2024-01-01), weekday_name(2024-01-07), weekday_cname(2024-01-01);
--> 2024-02-29,false,2024-03-01,2023-12-31 10:00:00,29,0,Sunday,星期一
select add_nanosec(2023-12-31 23:59:59.999999999, 1), sub_nanosec(00:00:00, 1), nanosec_diff(00:00:02, 00:00:00.5), year_of(0020-01-31), nanosec_of(00:00:01.100), time_of(2020-02-03 18:59:31);
--> 2024-01-01 00:00:00,23:59:59.999999999,1500000000,20,100000000,18:59:31

create table t (d date, ts timestamp, at time);
insert into t values ('2021-01-03', '1969-12-31 23:59:58.5', '13:14:15'), (null, null, null), ('0001-01-01', '9999-12-31 00:00:01', '00:00:00');
select year(d), week(d), isoyear(d), dayofweek(d), hour(d), year(ts), day(ts), second(ts), nanosec_of(ts), minute(at), epoch(ts) from t;
--> 2021,53,2020,0,0,1969,31,58,500000000,14,-1.5
--> ,,,,,,,,,,
--> 1,1,1,1,0,9999,31,1,0,0,253402214401
select date_trunc('week', d), date_trunc('QUARTER', ts), date_trunc('second', ts), date_trunc('hour', at) from t;
--> 2020-12-28 00:00:00,1969-10-01 00:00:00,1969-12-31 23:59:58,13:00:00
--> ,,,
--> 0001-01-01 00:00:00,9999-10-01 00:00:00,9999-12-31 00:00:01,00:00:00
select date_diff('year', ts, d), date_diff('minutes', at, 14:00:00), day_diff(d, 2021-01-01 23:00:00), unixepoch(ts) from t;
--> 52,46,2,-2
--> ,,,
--> -9998,840,-737790,253402214401
select date_trunc('year', d) as y, count(*) from t group by y order by y;
--> ,1
--> 0001-01-01 00:00:00,1
--> 2021-01-01 00:00:00,1

select add_day(ts, 1) from t;
--! dates run from the year 1 to 9999
select date_trunc('decade', d) from t;
--! out of range for timestamp
select date_part('yaer', d) from t;
--! did you mean year?
select date_trunc(d, d) from t;
--! the unit of time must be constant text
select year(at) from t;
--! year does not take (time)
select make_date(2023, 2, 29);
--! there is no date with year 2023, month 2 and day 29
select make_time(24, 0, 0);
--! there is no time with hour 24

select strftime(d, '%d.%m.%Y'), strftime('%H:%M', at), to_char(ts, 'Dy DD MON YYYY HH12:MI am') from t;
--> 03.01.2021,13:14,Wed 31 DEC 1969 11:59 pm
--> ,,
--> 01.01.0001,00:00,Fri 31 DEC 9999 12:00 am
select strftime('%Y', '2020-02-03'), strftime('2020-02-03', '%j'), to_char(2020-05-03, 'Month|FMMonth|"Q"Q');
--> 2020,034,May      |May|Q2
select strptime('3 feb 20 12:30 AM +01:30', '%d %B %y %I:%M %p %z'), strptime('2024060', '%Y%j'), to_timestamp('20200203 7', 'YYYYMMDD HH24'), try_strptime('2020x', '%Y');
--> 2020-02-02 23:00:00,2024-02-29 00:00:00,2020-02-03 07:00:00,
select strptime('31.4.2020', '%d.%m.%Y');
--! "31.4.2020" is not a date in the format "%d.%m.%Y"
select strftime(2020-02-03, '%Q');
--! has an unknown field "%Q"
select strftime(ts, '%Y-%m'), strftime(ts, '%p'), strftime(d, '%F %T') from t limit 1;
--> 1969-12,PM,2021-01-03 00:00:00
select strftime(at, '%Y') from t;
--! a time has no date to write
select to_char(2020-02-03, 'YYYY x');
--! has an unknown field at "x"

-- The clock is read once for a statement, and a default reads it anew.
select count(distinct now()), min(date() + time() = now()), min(date('now') = today()) from t;
--> 1,true,true
create table log (id int, made timestamp default now(), again timestamp);
insert into log (id, again) values (1, now());
insert into log (id, again) select length(hash_passwd('takes some time')), now() from t;
insert into log (id, again) values (2, now());
select min(made = again), max(made) > min(made) from log;
--> true,true

// summarize and chart.
create table t (n bigint, x double, d date, s text, b boolean);
summarize t project name, nulls, [distinct], min, histogram first 1;
--> n,0,0,,
insert into t values (-9223372036854775807, -1e308, '2020-01-01', 'a', true), (9223372036854775807, 1e308, '2020-01-03', 'a', true),
  (null, cast('inf' as double), '2020-01-03', null, false);
summarize t project except bytes;
--> n,bigint,1,2,-9223372036854775807,9223372036854775807,█      █
--> x,double,0,3,-1e+308,inf,█      █
--> d,date,0,2,2020-01-01,2020-01-03,▄ █
--> s,text,1,1,a,a,█
--> b,boolean,0,2,false,true,▄█

create view v as select s, count(*) as n from t group by s;
summarize v;
--> s,text,1,1,a,a,,█
--> n,bigint,0,2,1,2,,██
summarize select null as nothing, 12:00:00 as noon, 2020-01-01 10:00:00 as moment, cast(2.5 as decimal(4,2)) as price;
--> nothing,null,1,0,,,,
--> noon,time,0,1,12:00:00,12:00:00,,█
--> moment,timestamp,0,1,2020-01-01 10:00:00,2020-01-01 10:00:00,,█
--> price,"decimal(4,2)",0,1,2.50,2.50,,█
summarize absent;
--! there is no table "absent"

values ('a', 80), ('b', -8), ('c', 0), ('d', null), ('e', 1) chart;
--> a,80,████████████████████████████████████████
--> b,-8,░░░░
--> c,0,""
--> d,,
--> e,1,▌
select 0 as n, 'x' as label, 5 as other chart label, n;
--: label,n,bar
--> x,0,""
select s from t chart;
--! chart needs a column of numbers
select n, s from t chart n, s;
--! "s" is not one

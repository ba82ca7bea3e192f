set dialect = 'sql';

select null isnull, 1 isnull, 1 notnull, null not null, (1 = null) is unknown, 2 is not true, null is not false;
--> true,false,true,false,true,false,true
select 1 is 1, 1 is not 2, null is 1, (1, null) is not distinct from (1, null), (1, 2) is distinct from (1, null);
--> true,true,false,true,true
select 2 ** 10, 2 * 3 ** 2, 7 // 2, -7 // 2;
--> 1024,18,3,-3

select 'a.csv' glob '*.[ct]sv', 'A' not glob 'a', 'boat' regexp 'oa', 'boat' not regexp '^oa';
--> true,true,true,true
select 'boat' ~ '^b', 'boat' ~ 'B', 'boat' ~* 'B', 'boat' !~ 'B', 'boat' !~* 'B', null ~ 'a';
--> true,false,true,true,false,
select 'abc' similar to '%(b|d)%', 'abc' similar to 'b', 'abc' similar to 'a.c', 'a.c' similar to '_.[a-c]+',
  'a%' similar to 'a#%' escape '#', 'ab' not similar to 'a\_', '_' similar to '[_%]';
--> true,false,false,true,true,true,true
select 'a' glob 'a' escape '#';
--! glob takes no escape character
-- None of these words is reserved.
select 1 glob, 2 regexp, 3 similar;
--: glob,regexp,similar
--> 1,2,3

select '12'::int + 1, try_cast('x' as int), extract(month from date '2023-11-05'),
  '2023-11-05 01:02:03'::timestamp without time zone;
--> 13,,11,2023-11-05 01:02:03

-- Each step is counted from the start, so a short month does not pull the later ones back.
select d::date from generate_series(date '2024-01-31', date '2024-03-31', interval '1 month') as days(d);
--> 2024-01-31
--> 2024-02-29
--> 2024-03-31
select d::date from range(date '2024-01-03', date '2024-01-01', interval '-1 day') as days(d);
--> 2024-01-03
--> 2024-01-02
select count(*) from generate_series(date '0001-01-01', date '9999-11-30', interval '1 month');
--> 119987
select count(*) from generate_series(date '2024-01-02', date '2024-01-01', interval '1 week');
--> 0

-- A cast to an integer goes toward zero, and one to a decimal rounds.
select cast(2.9 as int), cast(-2.9 as int), cast(-2.9e0 as int), cast(' 42 ' as int), cast(2.345 as decimal(4,2)), '7'::int + 1;
--> 2,-2,-2,42,2.35,8
select cast(true as int), cast(5 as boolean), cast('false' as boolean), cast(null as date);
--> 1,true,false,
select cast(12 as text) + '!', cast(2024-02-29 as text) + '!', cast(1.5e0 as text) + '!';
--> 12!,2024-02-29!,1.5!
select cast('18446744073709551615' as ubigint), cast(2024-02-29 as timestamp);
--> 18446744073709551615,2024-02-29 00:00:00
select cast(128 as tinyint);
--! 128 is out of range for tinyint
select cast(-1 as ubigint);
--! -1 is out of range for ubigint
select cast(1e19 as bigint);
--! out of range for bigint
select cast('abc' as varchar(2));
--! cannot convert "abc" to varchar(2)
select cast(2024-02-29 as int);
--! cannot convert date to int
select cast(1 as integr);
--! did you mean integer?

create table t (s text, d double);
insert into t values ('12', 127.9), ('x', 128), ('300', -128.9), (null, null), ('', -0.5);
select try_cast(s as tinyint), try_cast(s as double), try_cast(d as tinyint), cast(d as int) from t;
--> 12,12,127,127
--> ,,,128
--> ,300,-128,-128
--> ,,,
--> ,,0,0
select cast(s as int) from t;
--! cannot convert
--! try_cast
-- Text in rows that the filter drops is never converted.
select cast(s as int) from t where s in ('12', '300');
--> 12
--> 300

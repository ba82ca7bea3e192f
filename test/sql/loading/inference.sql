--# file kinds.csv
--| whole,unsigned,fraction,flag,day,clock,moment
--| -9223372036854775808,1,1.50,true,2024-02-29,09:05:00,2024-01-01T01:00:00+02:00
--| 9223372036854775807,18446744073709551615,1e3,FALSE,0001-01-01,23:59:59.5,2024-01-02
load kinds from csv path='kinds.csv';
select * from kinds;
--> -9223372036854775808,1,1.5,true,2024-02-29,09:05:00,2023-12-31 23:00:00
--> 9223372036854775807,18446744073709551615,1000,false,0001-01-01,23:59:59.5,2024-01-02 00:00:00
select sum(whole), sum(unsigned), sum(fraction), sum(flag), cast(max(day) as timestamp) from kinds;
--> -1,18446744073709551616,1001.5,1,2024-02-29 00:00:00

-- The last row widens each column, and what becomes text keeps its spelling. In the tiny modes it is in another block.
--# file late.csv
--| number,code,day,sparse
--| 1,1.50,2024-01-01,
--| 2,+2,2024-01-02,
--| 3,1e3,2024-01-03,
--| 4,NA,2024-01-04,NA
--| 5,5,2024-01-05,
--| 6,6,2024-01-06,
--| 7,7,2024-01-07,
--| 8,8,2024-01-08,
--| 1.5,D1,2024-02-30,x
load late from csv path='late.csv';
--? kept "code" as text because of "D1"; kept "day" as text because of "2024-02-30"
select number / 2, code, day + '!', sparse from late limit 4;
--> 0.5,1.50,2024-01-01!,
--> 1,+2,2024-01-02!,
--> 1.5,1e3,2024-01-03!,
--> 2,NA,2024-01-04!,NA

-- Nothing that a number would change becomes one.
--# file exact.csv
--| zip,huge,mixed
--| 10001,1,9007199254740993
--| 00501,18446744073709551616,0.5
load exact from csv path='exact.csv';
select zip + '!', huge + '!', mixed from exact;
--> 10001!,1!,9007199254740993.0
--> 00501!,18446744073709551616!,0.5

-- The usual words for NULL are text in a text column: NA is Namibia.
--# file missing.csv
--| n,country
--| NA,NA
--| N/A,NO
--| NULL,NULL
--| \N,
--| 5,SE
load missing from csv path='missing.csv';
select n + 1, country from missing;
--> ,NA
--> ,NO
--> ,NULL
--> ,
--> 6,SE
-- The option adds a word, which counts in text too.
load named from csv path='missing.csv' null='NA';
select sum(n), count(country) from named;
--> 5,3

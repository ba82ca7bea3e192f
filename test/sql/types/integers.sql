-- Every width holds both ends of its range, and refuses the next value.
create table signed (a tinyint, b smallint, c int, d bigint);
insert into signed values (-128, -32768, -2147483648, -9223372036854775808), (127, 32767, 2147483647, 9223372036854775807);
insert into signed values (null, null, null, null), (0, 0, 0, 0);
select * from signed;
--> -128,-32768,-2147483648,-9223372036854775808
--> 127,32767,2147483647,9223372036854775807
--> ,,,
--> 0,0,0,0
insert into signed (a) values (128);
--! 128 does not fit
insert into signed (a) values (-129);
--! of type tinyint
insert into signed (b) values (32768);
--! of type smallint
insert into signed (c) values (2147483648);
--! of type int
insert into signed (d) values (9223372036854775808);
--! of type bigint
insert into signed (c) values (1.5);
--! 1.5 does not fit

create table unsigned (a u08, b u16, c u32, d u64);
insert into unsigned values (255, 65535, 4294967295, 18446744073709551615), (0, 0, 0, 0);
select * from unsigned order by d;
--> 0,0,0,0
--> 255,65535,4294967295,18446744073709551615
insert into unsigned (a) values (-1);
--! -1 does not fit
insert into unsigned (d) values (18446744073709551616);
--! of type ubigint

-- Narrow columns do not wrap in arithmetic.
select a + a, b * b, c * c from signed where a = 127;
--> 254,1073676289,4611686014132420609
select a - 1, d - 1 from unsigned;
--> 254,18446744073709551614
--> -1,-1

-- Arithmetic is exact across bigint and ubigint.
select 9007199254740993 + 2, 9223372036854775807 - 1, 18446744073709551615 - 1, 18446744073709551615 / 5;
--> 9007199254740995,9223372036854775806,18446744073709551614,3689348814741910323
select 18446744073709551615 > -1, 9007199254740993 = 9007199254740992;
--> true,false
select d * d from signed;
--! overflow
select d + 1 from unsigned;
--! overflow
select d - 1 from signed;
--! overflow
select d - 1 from signed where d > 0;
--> 9223372036854775806

-- Neighbours that one double cannot tell apart.
create table large (n bigint);
insert into large values (9007199254740993), (9007199254740992), (9223372036854775807), (9223372036854775807), (-9007199254740993);
select n, count(*) from large group by n order by n;
--> -9007199254740993,1
--> 9007199254740992,1
--> 9007199254740993,1
--> 9223372036854775807,2
select n from large where n = 9007199254740993;
--> 9007199254740993
select sum(n), min(n), max(n), count(distinct n) from large;
--> 18455751272964292606,-9007199254740993,9223372036854775807,4

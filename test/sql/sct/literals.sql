select +1, -0b110, 0xfF, -0x10, -300u2, 255u1, 0x0bu1, 18446744073709551615;
--> 1,-6,255,-16,-300,255,11,18446744073709551615
-- The suffix is the width in bytes, and a sign makes it signed.
select raw2hex(-2u2), raw2hex(1u4), raw2hex(+1u1);
--> feff,01000000,01
select +128u1;
--! 128 is out of range
select +2., -0.01, 25E-2, 1.5E+3, 0.5f, 1.0E2d, 3f, 4d, raw2hex(1f);
--> 2,-0.01,0.25,1500,0.5,100,3,4,0000803f

select raw2hex("\"\'\\\a\b\f\n\r\t\v"), "\x41\x00420\u6587", raw2hex("\Uaabbccdd"), "\d";
--> 22275c07080c0a0d090b,AB0文,efbfbd,\d
select @"end(a\n)"; // b)end", @"()", 'it''s';
--> "a\n)""; // b","",it's
select 0020-01-31, 07:08:09.250, 2021-12-31 23:59:59.000000001;
--> 0020-01-31,07:08:09.25,2021-12-31 23:59:59.000000001
select 2021-02-29;
--! "2021-02-29"

select 1 /* one;
  two */ + 2 // three;
  , 1 + 1 << 2, 8 >> 1 | 1, 6 & 3 ^ 1, 1 & 2 == 2, -7 / 2, -7 % 2, 1 / 0, !5, ~5, 2 && 0 || 3;
--> 3,8,5,3,1,-3,-1,,false,-6,true
select "a" + 1;
--! convert an operand

create table [a table] ([from] u08(), desc string04(true), 名 date(true))
insert into [a table] values (1, "x", 2020-01-01)
select [from], desc, 名 from [a table] order by desc desc
--> 1,x,2020-01-01

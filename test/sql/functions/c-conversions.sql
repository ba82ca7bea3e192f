select x2i08(200), x2u08(-1), x2i32(2.9), x2i32(-2.9), x2dbl("1.5"), x2str04(123456), x2str04("中文"), x2u64(-1);
--> -56,255,2,-2,1.5,1234,中,18446744073709551615
select x2i64(18446744073709551615), x2u08(' 300.7 '), x2i32('1e3'), x2i32('0.001'), x2i32(true), x2u32(1e10), x2str(1.50);
--> -1,44,1000,0,1,1410065408,1.5
select x2i32(1970-01-11), x2date(10), x2time(1500000000), x2datetime(0), x2time(2020-02-03), x2dbl(00:00:01);
--> 10,1970-01-11,00:00:01.5,1970-01-01 00:00:00,00:00:00,1000000000

create table t (n bigint, x double, d decimal(6,2), s text);
insert into t values (300, -2.9, 128.99, 'a😀'), (null, null, null, null), (-129, 65536.5, -0.5, 'abcde');
select x2i08(n), x2u16(x), x2i08(d), x2u64(n), x2str04(s), x2str(d), x2flt(n) from t;
--> 44,65534,-128,300,a,128.99,300
--> ,,,,,,
--> 127,0,0,18446744073709551487,abcd,-0.50,-129

select x2i32(s) from t;
--! cannot convert "a😀" to int
select x2i32(exp(1000));
--! cannot convert inf to int
select x2date(20200203);
--! 20200203 is out of range for date
select x2date(18:00:00);
--! cannot convert time to date
select x2i08(1, 2);
--! x2i08 does not take (bigint, bigint)

select raw2hex(x2u32(12)), raw2hex(x2i16(-2)), raw2hex("dé"), raw2hex(1.0), raw2hex(1.0f), raw2hex(1970-01-02);
--> 0c000000,feff,64c3a9,000000000000f03f,0000803f,01000000
select raw2hex(n) from t;
--> 2c01000000000000
-->
--> 7fffffffffffffff

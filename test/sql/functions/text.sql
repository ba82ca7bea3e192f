create table t (s text, n int);
insert into t values ('a😀-bc', 2), (null, 1), ('', -1), ('x-y-z', null);
select left(s, n), right(s, n), lpad(s, 6, '.'), split_part(s, '-', n), strpos(s, '-'), octet_length(s), reverse(s) from t;
--> a😀,bc,.a😀-bc,bc,3,8,cb-😀a
--> ,,,,,,
--> "","",......,"",0,0,""
--> ,,.x-y-z,,2,5,z-y-x
select concat_ws('+', s, n), concat_ws(s, 1, null, 2), trim(s, 'acxz') from t;
--> a😀-bc+2,1a😀-bc2,😀-b
--> 1,,
--> +-1,12,""
--> x-y-z,1x-y-z2,-y-
select left('abc', -1), right('abc', -1), right('abc', 9), lpad('abc', 2), lpad('a', 3, ''), split_part('a-b', '-', -1), initcap('o''neil 2nd');
--> ab,bc,abc,ab,a,b,O'Neil 2nd
select hex('é'), hex(-1), unhex('C3a9'), char(72, 105), ascii('😀'), from_base64(to_base64('中'));
--> C3A9,FFFFFFFFFFFFFFFF,é,Hi,128512,中
select count(distinct h), min(length(h)) from (select hash_passwd('same') as h from t);
--> 4,133

select repeat('ab', 1000000000);
--! the result of repeat would pass the limit of 50,000,000 characters
select lpad(s, 9223372036854775807) from t;
--! the result of lpad would pass the limit
select replace(repeat('a', 100000), 'a', repeat('b', 100000));
--! the result of replace would pass the limit
select split_part('a', '-', 0);
--! 0 is no position
select chr(55296);
--! 55296 is not the code point of a character
select unhex('6g');
--! "6g" is not UTF-8 text in hex
select unhex('ff');
--! "ff" is not UTF-8 text in hex
select left('a', 1.5);
--! it is written left(s, n)

select printf('%5s|%-3d|%05.1f|%x|%X|%.1s|%%|%2$d', 'é', 7, -2.26, 255, 255, 'abc'), printf('%,d', 1234567), printf('%d', null);
-->     é|7  |-02.3|ff|FF|a|%|7,"1,234,567",
select printf('%.2f %e %g %g', cast(1.005 as decimal(5,3)), 1500, 100000, 0.00001), format('{1}{0} {{}} {0:*^5}', 'a', 'b'), format('%s!', 2020-02-03);
--> 1.01 1.500000e+03 100000 1e-05,ba {} **a**,2020-02-03!
select format('{}:{:03d}', s, n) from t;
--> a😀-bc:002
-->
--> :-01
-->
select printf('%d %d', 1);
--! needs more values than the 1 given
select printf('%y', 1);
--! has an unknown field "%y"
select printf('%d', 'one');
--! cannot write "one", of type text, as %d
select printf('%9999999999d', 1);
--! the result of printf would pass the limit

select log(e()), log(5, 125), log(1, 5), log(2, -1), ln(1);
--> 1,3,,,0
select trunc(2.78), trunc(0.29e0, 2), trunc(-1.999e0, 2), trunc(1299, -2), mod(7, 0), lcm(0, 0), bit_count(-1), factorial(20);
--> 2,0.29,-1.99,1200,,0,64,2432902008176640000
select factorial(34);
--! factorial takes 0 to 33, not 34
select lcm(9223372036854775807, 2);
--! overflow: the result of lcm

create table t (a int, b decimal(5,2), s text);
insert into t values (-4, 1.25, 'x'), (null, -7.99, null), (6, null, 'b'), (null, null, null);
select sign(a), sign(b), trunc(b, 1), gcd(a, 10), greatest(a, b), least(a, b, 0), greatest(s, 'c') from t;
--> -1,1,1.2,2,1.25,-4.00,x
--> ,-1,-7.9,,-7.99,-7.99,c
--> 1,,,2,6.00,0.00,c
--> ,,,,,0.00,c
select iif(a > 0, 'up', 'other'), if(a < 0, a), nvl(a, 0), nvl2(s, 1, 2), greatest(a + 1, least(a * 2, a - 1)) from t;
--> other,-4,-4,1,-3
--> other,,0,2,
--> up,,6,1,7
--> other,,0,2,
select typeof(a), typeof(s), typeof(1.5), typeof(null) from t limit 1;
--> int,text,double,null
select greatest(a, s) from t;
--! the operands mix int and text
select count(distinct r), min(r) >= 0, max(r) < 1 from (select random() as r from t);
--> 4,true,true
select count(*) from t where random() = random();
--> 0

set dialect = 'sql';
select log(1000), log(2, 8), typeof(1.5) = 'decimal(2,1)';
--> 3,3,true

-- Zero has no sign, even when it is the product of a negative number.
create table zeros (n int, x double);
insert into zeros values (-5, 0), (0, -1);
select atan2(n * x, -1) > 0, pow(n * x, -1) > 0, cot(n * x) > 0 from zeros;
--> true,true,true
--> true,true,true

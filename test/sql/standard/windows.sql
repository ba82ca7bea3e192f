set dialect = 'sql';
create table crew (id int primary key, name text, ship int, pay int, chief int);
insert into crew values (1, 'Ida', 1, 50, null), (2, 'Jon', 1, 30, 1), (3, 'Kim', 2, 30, 1), (4, 'Lou', 2, 10, 3),
  (5, 'Max', null, null, 3);
create table ships (ship int, port text);
insert into ships values (1, 'Oslo'), (2, 'Riga'), (3, 'Cork');

select name, row_number() over (order by pay desc, id), rank() over w, dense_rank() over w, ntile(2) over (order by id)
from crew window w as (order by pay desc) order by id;
--> Ida,1,1,1,1
--> Jon,2,2,2,1
--> Kim,3,2,2,1
--> Lou,4,4,3,2
--> Max,5,5,4,2
select lag(name) over w, lead(pay, 2, -1) over w, first_value(name) over w, last_value(pay ignore nulls) over w
from crew window w as (order by id) order by id;
--> ,30,Ida,50
--> Ida,10,Ida,30
--> Jon,,Ida,30
--> Kim,-1,Ida,10
--> Lou,-1,Ida,10

-- The default frame takes in the rows that tie with this one.
select sum(pay) over (order by pay),
  sum(pay) over (order by id rows between 1 preceding and 1 following),
  count(*) over (order by pay range between 20 preceding and current row),
  count(*) over (order by pay groups between 1 following and 1 following)
from crew order by id;
--> 120,80,3,0
--> 70,110,3,1
--> 70,70,3,1
--> 10,40,1,2
--> ,10,1,1
select count(*) over (order by d range interval '1' month preceding)
from (values (date '2023-02-28'), (date '2023-03-31'), (date '2023-05-01')) v(d) order by d;
--> 1
--> 2
--> 1

select ship, sum(pay) * 100 / sum(sum(pay)) over () from crew where ship > 0 group by ship;
--~ 1,66
--~ 2,33
select name from crew qualify row_number() over (partition by ship order by pay desc) = 1;
--~ Ida
--~ Kim
--~ Max

select id from crew where rank() over (order by pay) = 1;
--! filter on a window function with qualify
select rank() from crew;
--! rank is a window function, so it needs over
select sum(pay) over nowhere from crew;
--! there is no window "nowhere"
select sum(pay) over (order by name range 1 preceding) from crew;
--! needs exactly one order by key, a number or a time
select sum(pay) over (order by id range -1 preceding) from crew;
--! the distance in a range must be a constant that is not negative
select sum(pay) over (order by id rows between 1 following and current row) from crew;
--! this frame ends before it starts

-- An edge may lie beyond its key's type: it neither wraps at midnight nor overflows.
create table clock (k time, v int);
insert into clock values ('00:10:00', 1), ('00:30:00', 2), ('23:30:00', 4), ('23:50:00', 8);
select sum(v) over (order by k range interval '1 hour' preceding),
  sum(v) over (order by k range between unbounded preceding and interval '1 hour' preceding),
  sum(v) over (order by k range interval '1 day' preceding),
  sum(v) over (order by k desc range interval '1 hour' preceding) from clock;
--> 1,,1,3
--> 3,,3,2
--> 4,3,7,12
--> 12,3,15,8
create table extremes (d date, t timestamp, n bigint, v int);
insert into extremes values ('0001-01-01', '0001-01-01', -9223372036854775808, 1),
  ('9999-12-30', '9999-12-31 23:00:00', 9223372036854775806, 2),
  ('9999-12-31', '9999-12-31 23:59:59', 9223372036854775807, 4);
select sum(v) over (order by d range between 1 preceding and 1 following),
  sum(v) over (order by d range between 1 following and 2 following),
  sum(v) over (order by d range between interval 1 month preceding and interval 1 year following),
  sum(v) over (order by t range between interval 1 second preceding and interval 1 hour following),
  sum(v) over (order by n range between 1 preceding and 1 following),
  sum(v) over (order by n range between 1e0 following and 2e0 following) from extremes;
--> 1,,1,1,1,
--> 6,4,6,6,6,4
--> 6,,6,4,6,

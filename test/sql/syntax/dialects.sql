create table t (name text);
insert into t values ('ann');

select "a\x41\u4e2d\"", 'a\n';
--> "aA中""",a\n
select "name" from t;
--> name
--? [name]
select false || true, 1 < 2 < 3, 3 > 2 > 2, 2020-02-03, 5--2; // a comment
--> true,true,false,2020-02-03,7
select name || 'x' from t;
--! join text with +

set dialect = 'sql';
select "name" || 'x', 2020-02-03, date '2020-02-03', 5--2
from t;
--> annx,2015,2020-02-03,5
select 1 < 2 < 3;
--! comparisons cannot be chained
select 1 // not a comment
;
--! syntax error at "not"
select name, count(*) from t;
--! has no single value

create table truth (a boolean, b boolean);
insert into truth values (true, true), (true, false), (true, null), (false, false), (false, null), (null, null);
select a and b, b and a, a or b, b or a, not b from truth;
--> true,true,true,true,false
--> false,false,true,true,true
--> ,,true,true,
--> false,false,false,false,true
--> false,false,,,
--> ,,,,

create table t (n int, s text);
insert into t values (1, 'a'), (null, null), (3, '');
select n + 1, -n, s + 'x', n > 1, n is null, s is not null from t;
--> 2,-1,ax,false,false,true
--> ,,,,true,false
--> 4,-3,x,true,false,true

-- A row is kept only when its condition is true, so a column is not always equal to itself.
select count(*) from t where n = n;
--> 2
select count(*) from t where not (n = 1);
--> 1
select count(*) from t where s != 'absent';
--> 2
select n is distinct from 1, n is not distinct from null, (n > 1) is not true from t;
--> false,false,true
--> true,true,true
--> true,false,false
select coalesce(n, 0), nullif(n, 3), coalesce(s, null, 'none') from t;
--> 1,1,a
--> 0,,none
--> 3,,""

select count(*) from t where n == null;
--> 1
select count(*) from t where n != null;
--> 2
set dialect = 'sql';
select count(*) from t where n = null or n != null;
--> 0

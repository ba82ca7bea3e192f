-- Several alterations, scopes, types, and the smaller additions to queries.
--# modes -reopened
create public table t (a Long, b String, c UTC, d Byte);
insert into t values (1, "x,y,,z", "2024-01-02 03:04:05", 7), (2, null, null, 8);
alter table t rename a to id, add a String before b, drop c, modify d as e double;
select * from t;
--: id,a,b,e
--> 1,,"x,y,,z",7
--> 2,,,8
alter table t add f int, drop nope;
--! there is no column "nope"
select id, b from t unpack b on ",";
--> 1,x
--> 1,y
--> 1,""
--> 1,z
--> 2,
select "a b" as p, "1;2" as q unpack p on " ", q on ";" limit 1, 2;
--> a,2
--> b,1

create temp table t (only int);
insert into temporary t values (5);
update public t set e = 0 where id == 2;
select only, e from temporary t as x, public t as y where id == 2;
--> 5,0
show temporary columns;
--> t,only,int,YES,,
show public table t first;
--> id,bigint,YES,,
show columns from t;
--> only,int,YES,,
rename temporary table t to u;
show public tables;
--> t
delete from temporary t;
--! there is no table "t"
drop temporary table u;
create table temp (n int) as select 3;
update temp x set n = x.n + 1;
select x.n from temp x;
--> 4

select "David" ~~ "^dav", "David" ~~ "x|id$", "David" ~~ "d*d&!v", "a|b" ~~ "a\\|b", "a" !~~ "b", "Mr A" =~ "^mr", null ~~ "a";
--> true,true,false,true,true,true,
select avgExp(id, 0.5, true), avgGauss(id, 0.0001), covarS(id, e), cor(id, -id), percentileDisc(id, 0.5) from t;
--> 1.3333333333333333,1.5,-3.5,-1,1
int x = 5;
--! a variable is not supported
use ds="other" execute select 1;
--! an outside data source is not supported
create table c as use ds="other" execute select 1;
--! an outside data source is not supported
select {return 1} from t;
--! a lambda is not supported
select * from variable t as v;
--! the variable scope is not supported
concurrent { select 1 };
--! a loop or a block is not supported
call tidy(1);
--! a procedure is not supported

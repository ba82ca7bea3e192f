--# modes -reopened
create table t (id int, k text, v int, at timestamp, tags text);
insert into t values (1, "a", 10, "2024-01-01", "x,y"), (2, "b", 5, "2024-01-03", "y"), (3, "b", 7, "2024-01-04", "z");
create table u (id int, w int);
insert into u values (1, 100), (2, 200), (2, 300);

-- Once a select before a union has its own order or limit, so has every other.
select id from t limit 1 union all select w from u order by w desc limit 1, 1;
--> 1
--> 200
select id from t union all select w from u order by 1 desc limit 1, 1;
--> 200
select t.* except (id, at, tags) from t join u on t.id == u.id where w == 100;
--> a,10
select * except (u.id, at, tags) from t join u on t.id == u.id where w == 100;
--> 1,a,10,100
select odd, count(*) from t group by id % 2 as odd having odd >= 0 order by odd;
--> 0,1
--> 1,2
select avg(at), avg(at::date), avg(at) filter (where id > 3) from t;
--> 2024-01-02 16:00:00,2024-01-02 16:00:00,
select "Order" =~ "RD", "Order" !=~ "RD";
--> true,false
select tags, count(*) from t unpack tags on "," group by tags;
--! a select's aggregates are computed before unpack

prepare v, stack(v) from t order by 1;
--> 5,5
--> 7,12
--> 10,22
prepare -v as less, stack(v) from t order by less;
--> -10,10
--> -7,17
--> -5,22
analyze sum(a.v), sum(b.v), first(c.v) from t
window a on a.id <= id partition by k, b on b.id <= id order by id, window c on c.id <= id order by id desc;
--> 10,10,10
--> 5,15,5
--> 12,22,7
analyze sum(w.v) from t window w on w.at <= at && at - w.at < interval 2 days;
--> 10
--> 5
--> 12

update t join u on t.id == u.id && w < 300 set t.v = w;
update t join u on t.id == u.id set u.v = 0;
--! this statement can change only "t"
delete from t join u on t.id == u.id where w > v;
select id, v from t;
--> 1,100
--> 3,7

-- A temporary table hides a lasting one only from a plain name, and not in a lasting view.
create view lasting as select id from u where w == 100;
create temp table u (id int, w int);
insert into u values (9, 100);
create temp view passing as select id from u;
select (select min(id) from public.u), (select id from temp.u), (select id from lasting), (select id from passing);
--> 1,9,1,9
drop table if exists public missing, public t, temp u cascade;
select count(*) from u;
--> 3

insert into u from call fill();
--! a procedure is not supported
execute ("select 1");
--! a procedure is not supported
create table f, g as execute select 1;
--! an outside data source is not supported
create public table p (a int) use PersistEngine="FAST";
--! an outside data source is not supported
explain sync u from select * from u;
--! explain of sync is not supported

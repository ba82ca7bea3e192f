create table t (id u32(), name string08(true), v i32(true));
insert into t values (1, "eva", 7)(2, "li", 9)(3, "eva", 4), (4, "omar", 9), (6, "li", 1);
create table u (k u32(true), tag string04(true));
insert into u (tag, k) values ("p", 3)("q", 2)("r", 3)("s", 8);
select id * 2 as twice, v from t inner on twice > v;
--> 6,4
--> 12,1
select * from t inner on v == max(v) project id;
--> 2
--> 4
select * from t adj on v < _v project id;
--> 3
--> 6
select name from t all_each on distinct;
--> eva
--> li
--> omar
select * from t all_each on name == _name && v < _v project id;
--> 1
--> 2
--> 4
-- Row 3 stays, because row 2 was dropped and no longer counts.
select id from t all_each on id == _id + 1;
--> 1
--> 3
--> 6
select * from t all_each on name == _name || v == _v project id;
--> 1
--> 2
select id from t adj on v > _v;
--! there is no column "v"

select id from t where id > 1 first 3 last 2 nth 1;
--> 3
select id from t order by v desc, id desc range 2 3;
--> 2
--> 1
select id from t where id < 9exists (select k from u where k == id);
--> 2
--> 3
select id as n from t where id < 5 not exists (select k from u where k == n) last;
--> 4

create table gaps (a int);
insert into gaps values (null), (1), (null), (1);
select * from gaps all_each on a == _a project count(1);
--> 3
select * from gaps all_each on distinct project count(1);
--> 2
truncate table gaps;
select * from gaps adj on a > _a all_each on a < _a last group sum(a) by a;
--> (no rows)

create table t (id u32(), name string08(true), v i32(true));
insert into t values (1, "eva", 7)(2, "li", 9)(3, "eva", 4), (4, "omar", 9), (6, "li", 1);
select id - min(id), sort(v), unique(name), first_k(id, 2), "x" from t;
--> 0,1,eva,1,x
--> 1,4,li,2,x
--> 2,7,omar,2,x
--> 3,9,omar,2,x
--> 5,9,omar,2,x
select last_k(id, 2), range(v, 2, 4), seq(2) * 3, constants("c", 1) from t;
--> 4,9,0,c
--> 6,4,3,c
--> 6,9,3,c
select id, seq(0) from t;
--> (no rows)
select first(v), last(v), nth(sort(v), 2), count(1), sum(2), product(id), count_unique(sort(v)) from t;
--> 7,1,4,5,10,144,4
select var(id), stddev(id) from t where id in (2, 6);
--> 4,2
select sum(seq(count(id))), count(rand(4)), min(rand(50)) >= 0, max(id - avg(id)) > 2 from t;
--> 10,4,true,true
select all_case("o-k");
--~ o-k
--~ O-k
--~ o-K
--~ O-K
select all_case("abcdefghijklmnopqrstu");
--! limit of 20 letters
select row_id(), id from t where id > 3 order by id desc;
--> 2,6
--> 1,4

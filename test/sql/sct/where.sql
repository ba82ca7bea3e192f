create table t (id u32(), name string08(true), v i32(true));
insert into t values (1, "eva", 7)(2, "li", 9)(3, "eva", 4), (4, "omar", 9), (6, "li", 1);
create table u (k u32(true), tag string04(true));
insert into u (tag, k) values ("p", 3)("q", 2)("r", 3)("s", 8);
select id from t where 2 <= id < 4;
--> 2
--> 3
select id from t where 4 < id || (id < 3 && name != "eva");
--> 2
--> 6
select sum(id) from t where id == any (1, 4, 5);
--> 5
select sum(id) from t where id > all (select k from u where k < 8);
--> 10
select sum(id) from t where id > all (select k from u where k > 8);
--> 16
select sum(id) from t where id in (select k from u);
--> 5
select sum(id) from t where id not in (select k from u) && id in (1, 2, 6);
--> 7

select id from t where first || last;
--> 1
--> 6
select id from t where last 2;
--> 4
--> 6
select id from t where range 2 3;
--> 2
--> 3
select id from t where nth 6;
--> (no rows)
select id from t where nth 0;
--! positions count from 1
select id from t where v max 3;
--> 2
--> 4
--> 1
select id from t where name min;
--> 1
-- Each picks from the whole table, and the result is in row order.
select id from t where v max 3 && first 3;
--> 1
--> 2
select id from t where id > 2 && first 3;
--> 3

-- Text that is no number matches no column of numbers, and is a mistake beside a constant.
insert into t values (7, "7", 0);
select id from t where id == name;
--> 7
select id from t where id == "7";
--> 7
select id from t where name == 7;
--! cannot compare the text "eva" with a number
select id from t where id < "x";
--! cannot compare the text "x" with a number

update t set v = -1 where v max 2;
update t set name = "end", id = 10 where last;
delete from t where nth 3 || id min;
select id(), now_id(), * from t;
--> 2,7,2,li,-1
--> 4,7,4,omar,-1
--> 5,7,6,li,1
--> 6,7,10,end,0

-- An alias is bound for each use, and still warns once.
select "name" as x, x from t where x != "" first;
--> name,name
--? [name]

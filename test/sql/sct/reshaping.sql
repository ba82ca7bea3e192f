create table t (id u32(), name string08(true), v i32(true));
insert into t values (1, "eva", 7)(2, "li", 9)(3, "eva", 4), (4, "omar", 9), (6, "li", 1);
create table u (k u32(true), tag string04(true));
insert into u (tag, k) values ("p", 3)("q", 2)("r", 3)("s", 8);
select * from t group sum(v), count(id) as n by name order by sum(v) desc;
--: name,sum(v),n
--> eva,11,2
--> li,10,2
--> omar,9,1
-- Every step can call a column by the text that named it.
select * from t group sum(v), min(id) by name order by name adj on sum(v) < _sum(v)
  project except min(id) rename sum( v ) total;
--: name,total
--> li,10
--> omar,9
select * from t group sum(v) by name group max(sum(v)) by length(name) > 2 as long;
--~ true,11
--~ false,10
select * from t group sum(v) by name rename sum(id) total;
--! there is no column "sum(id)"
select * from t group count_unique(sort(v)), first(sort(v)), sum(unique(v / 4)) by name;
--~ eva,2,4,1
--~ li,2,1,2
--~ omar,1,9,2
select * from t group sum(first_k(v, 1)) by name;
--! cannot be used in a query with groups

select * from t where first recompute id += 10, name = x2str(id), v <<= 1, half = v / 2.0;
--: id,name,v,half
--> 11,11,14,7
select * from t recompute w += 1;
--! there is no column "w"
select * from t project v, id first rename v id, id v;
--: id,v
--> 7,1
select * from t project except id, name, v;
--! leaves no column
select * from t rename id name;
--! already a column "name"
select * from t project id range 2 3 group sum(id) by id order by id rand rename id n;
--~ 2,2
--~ 3,3

select id, name from t where id < 6 join (select * from u where k < 8 on id == k) order by tag;
--: id,name,k,tag
--> 3,eva,3,p
--> 2,li,2,q
--> 3,eva,3,r
select id from t join (select id from t on id == id);
--! ambiguous
select id, name from t where id == 3 union (select * from u where k == 3);
--: id,name
--> 3,eva
--> 3,p
--> 3,r
select * from t union (select * from u);
--! rows of 3 columns cannot be combined with rows of 2 columns

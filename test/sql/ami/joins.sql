-- Joins that keep only the unmatched rows, and joins to the nearest row.
create table a (k int); insert into a values (1), (2), (2), (null);
create table b (j int); insert into b values (2), (3);
select * from a left only join b on k == j;
--~ 1,
--~ ,
select * from a right only join b on k == j;
--> ,3
select * from a outer only join b on k == j;
--~ 1,
--~ ,
--~ ,3
select count(*) from a outer join b on k == j;
--> 5
select * from (select j as k from b) x outer only join a using (k) where k != null;
--~ 1
--~ 3
select k from a left only join b on k == j where j == null && k > 0;
--> 1

create table trades (sym text, at int);
insert into trades values ('X', 5), ('X', 6), ('X', 1), ('X', 20), ('Y', 5), (null, 5), ('X', null);
create table quotes (sym text, at int, px int);
insert into quotes values ('X', 4, 40), ('X', 6, 60), ('X', 6, 61), ('X', 9, 90), ('Z', 5, 50), (null, 5, 0), ('X', null, 1);
select t.at, px from trades t join quotes q on t.sym == q.sym nearest t.at >= q.at order by 1;
--> 5,40
--> 6,61
--> 20,90
select t.at, px from trades t join quotes q on t.sym == q.sym nearest q.at < t.at order by 1;
--> 5,40
--> 6,40
--> 20,90
select t.at, px from trades t join quotes q on t.sym == q.sym nearest t.at <= q.at order by 1;
--> 1,40
--> 5,60
--> 6,60
select t.at, px from trades t join quotes q on t.sym == q.sym nearest t.at < q.at order by 1;
--> 1,40
--> 5,60
--> 6,90
select t.at, px from trades t join quotes q on t.sym == q.sym nearest t.at == q.at order by 1;
--> 1,40
--> 5,40
--> 6,61
--> 20,90
select t.sym, t.at from trades t left only join quotes q on t.sym == q.sym nearest t.at >= q.at;
--~ X,1
--~ Y,5
--~ ,5
--~ X,
select px from trades t right only join quotes q on t.sym == q.sym nearest t.at >= q.at order by px;
--> 0
--> 1
--> 50
--> 60
select t.at, px from trades t join quotes q on t.sym == q.sym && px > t.at * 11 nearest t.at == q.at order by 1;
--> 1,40
--> 5,60
--> 6,90
select k, j from a join b nearest k < j order by k;
--> 1,2
--> 2,3
--> 2,3
select * from a join b on true nearest k != j;
--! nearest compares a value of each side
select * from a join b on true nearest k > 1;
--! nearest compares a value of each side
select nearest.k from a nearest where k == 1;
--> 1

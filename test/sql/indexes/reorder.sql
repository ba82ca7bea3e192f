create table t (n int unique, word text);
insert into t values (3, 'b'), (1, null), (4, 'a'), (2, 'b'), (5, 'c');
delete from t where n = 5;
reorder table t by word desc, n;
select id(), n, word from t;
--> 4,2,b
--> 1,3,b
--> 3,4,a
--> 2,1,
create clustered index by_n on t (n);
insert into t values (0, 'last');
select id(), n from t;
--> 2,1
--> 4,2
--> 1,3
--> 3,4
--> 6,0
insert into t values (3, 'twice');
--! duplicate value 3
reorder table t by size;
--! there is no column "size"

create table t (id int primary key, a int, b text);
insert into t values (1, 30, 'x'), (2, 10, 'y'), (3, null, 'x'), (4, 20, null), (5, 10, 'z'), (6, null, 'x');
create index by_a on t (a);
create index on t (b, a);
create table s (code u32(), name string08(true));
show indexes;
--: table_name,index_name,columns,kind
--> s,,code,unique
--> s,,name,index
--> t,,id,primary key
--> t,by_a,a,index
--> t,t_b_a_idx,"b, a",index

create index by_a on s (code);
--! the index "by_a" already exists
create index if not exists by_a on s (code);
create index sums on t (a + 1);
--! an index takes the names of columns
create index missing on t (c);
--! there is no column "c"
drop index by_b;
--! did you mean by_a?
drop index if exists by_b;

-- A unique index is a key: NULLs are exempt, and dropping it lifts the rule.
create unique index one_a on t (a);
--! duplicate value 10 in the unique column "a" of "t"
create unique index pairs on t (a, b);
insert into t values (7, 10, 'y');
--! duplicate value
insert into t values (7, null, 'x');
drop index pairs;
insert into t values (8, 10, 'y');

-- An index follows its columns, and goes with them.
alter table t rename a to amount;
alter table t drop b;
drop table s;
show indexes;
--> t,,id,primary key
--> t,by_a,amount,index
begin;
drop index by_a;
rollback;
select id from t where amount = 10;
--> 2
--> 5
--> 8

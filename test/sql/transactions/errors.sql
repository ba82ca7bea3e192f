create table t (id int primary key);

-- An error undoes the whole block, and the rest of it is skipped.
atom_exec;
insert into t values (1);
insert into t values (1);
--! duplicate value 1
insert into t values (2);
--? skipped until commit or rollback
insert into t values (3);
commit;
select count(*) from t;
--> 0

-- So does a mistake in a query, or in the syntax.
begin;
insert into t values (1);
select missing from t;
--! "missing"
commit;
begin;
insert into t values (1);
insert into t valeus (2);
--! did you mean values
commit;
select count(*) from t;
--> 0

begin;
insert into t values (1);
begin;
--! a transaction is already open
rollback;
begin;
backup 'copy';
--! backup cannot run inside a transaction
rollback;
backup '';
--! backup needs the name of a folder

-- A key is judged at the end of each statement, not of the transaction.
insert into t values (1), (2);
begin;
update t set id = 2 where id = 1;
--! duplicate value 2
rollback;
select * from t;
--> 1
--> 2

--# file good.csv
--| id,name
--| 2,b
--| 3,c
--| 4,d
--# file bad.csv
--| id,name
--| 5,e
--| six,f
create table t (id int primary key, name text);
insert into t values (1, 'a');

begin;
load t from csv path='good.csv';
load fresh from csv path='good.csv';
select min(id), count(*) from t;
--> 2,3
rollback;
select * from t;
--> 1,a
select * from fresh;
--! "fresh"

-- A load that fails takes the one before it along.
atom_exec;
import t from csv path='good.csv';
import t from csv path='bad.csv';
--! six
commit;
load t from csv path='bad.csv';
--! six
select * from t;
--> 1,a

begin;
import t from csv path='good.csv';
delete from t where id = 3;
update t set name = 'z' where id = 4;
commit;
import t from csv path='good.csv';
--! duplicate value
select * from t;
--> 1,a
--> 2,b
--> 4,z

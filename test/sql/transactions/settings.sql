-- Settings, and the forms in which PostgreSQL's clients open a transaction.
-- Reopening makes the settings of the moment into the initial ones, which reset would go back to.
--# modes -reopened
create table t (a int);
set lock_timeout to '2s';
begin isolation level repeatable read, read write;
set local lock_timeout = 7;
select current_setting('lock_timeout');
--> 7
end;
show lock_timeout;
--> 2000
reset all;
show lock_timeout;
--> 30000
show transaction isolation level;
--> serializable
show lock_timout;
--! there is no setting "lock_timout"
show tabels;
--! there is no setting "tabels"

start transaction read only;
insert into t values (1);
--! a transaction that is read only cannot change the database
abort;
set session characteristics as transaction read only;
delete from t;
--! read only
begin;
set transaction read write;
insert into t values (2);
commit;
create temporary table scratch (a int);
discard all;
insert into t values (3);
select relname, attname, format_type(atttypid, atttypmod)
from pg_catalog.pg_class c join pg_attribute on attrelid = c.oid;
--> t,a,integer
select a, current_user from t;
--> 2,sct
--> 3,sct

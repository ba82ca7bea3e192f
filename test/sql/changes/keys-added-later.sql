create table t (id int, code int);
insert into t values (1, 7), (2, 7);
alter table t add unique (code);
--! duplicate value 7

-- The row that once shared the value is gone, and the one that still has it is protected.
delete from t where id = 2;
alter table t add unique (code);
insert into t values (3, 7);
--! duplicate value 7

-- A key that was rolled back leaves nothing behind for the next one of its column.
begin;
alter table t add tag int unique default 5;
insert into t values (4, 8, 5);
--! duplicate value 5
rollback;
alter table t add tag int unique default 6;
insert into t values (4, 8, 6);
--! duplicate value 6
insert into t values (4, 8, 5);

insert into t values (null, 9, 9);
alter table t add primary key (id);
--! the column "id" of "t" is not null
delete from t where id is null;
alter table t add primary key (id);
insert into t values (4, 10, 10);
--! duplicate value 4
select * from t;
--> 1,7,6
--> 4,8,5

create table t (id int not null, state text not null default 'new', score int default 2 * 3, note text);
insert into t (id) values (1);
insert into t values (2, default, null, default);
insert into t (id, note) select 3, 'from a query';
select * from t;
--> 1,new,6,
--> 2,new,,
--> 3,new,6,from a query

update t set state = 'old', score = 0;
update t set state = default where id = 2;
select state from t;
--> old
--> new
--> old

-- A default stands in for a missing value, never for a NULL.
insert into t (id, state) values (4, null);
--! the column "state" of "t" is not null
insert into t default values;
--! the column "id" of "t" is not null
insert into t (id) select case when id < 3 then id end from t;
--! the column "id" of "t" is not null
update t set state = null where id = 1;
--! the column "state" of "t" is not null
update t set state = note;
--! the column "state" of "t" is not null
select count(*), count(state) from t;
--> 3,3

create table wrong (n tinyint default 300);
--! 300

-- A column in SCT's form is not null, and unique unless its first flag is true.
create table sct (id u32(), age u08(true));
insert into sct values (1, 30), (2, 30);
insert into sct values (3, null);
--! the column "age" of "sct" is not null
insert into sct values (2, 31);
--! duplicate value 2 in the unique column "id" of "sct"

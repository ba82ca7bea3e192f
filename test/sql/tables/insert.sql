create table t (id int not null, name text default 'none', born date);
insert into t values (1, 'ann', '2000-01-02');
insert into t (born, id) values (null, 1 + 1);
-- Text is converted if it can be.
insert into t values ('3', default, null);
insert into t (id, name) select id + 10, upper(name) from t where id < 3;
select * from t;
--> 1,ann,2000-01-02
--> 2,none,
--> 3,none,
--> 11,ANN,
--> 12,NONE,

-- One bad row refuses them all.
insert into t (id) values (20), (21), (22), ('x');
--! "x" does not fit
insert into t (id) values (20), (null);
--! the column "id" of "t" is not null
insert into t (name) values ('bob');
--! the column "id" of "t" is not null
insert into t values (20, 'bob');
--! 2 values cannot fill 3 columns
insert into t (id, id) values (20, 21);
--! the column "id" is named twice
insert into t (id, nmae) values (20, 'bob');
--! did you mean name?
select count(*) from t;
--> 5

-- A column in SCT's form is not null, and is unique unless its first flag is true.
create table people (id u32(), age u08(true));
insert into people values (1, 30), (2, 30);
insert into people values (1, 31);
--! duplicate value 1
insert into people values (3, null);
--! is not null

set dialect = 'sql';
create table t (id int primary key, code text unique default 'none', n int);
insert into t values (1, '1', null), (2, '01', 300);

alter table t alter column n type tinyint;
--! 300
alter table t alter n set data type double;
alter table t alter n set default 1 + 0.5;
alter table t alter n set default 'many';
--! "n" cannot have this default
alter table t alter n set not null;
--! cannot hold NULL
update t set n = 0 where n is null;
alter table t alter n set not null;
describe t;
--> id,int,NO,PRI,
--> code,text,YES,UNI,'none'
--> n,double,NO,,1 + 0.5

-- A new type must suit the default, and keep the keys unique.
alter table t alter code type int;
--! "code" cannot have this default
alter table t alter code drop default;
alter table t alter code type int;
--! duplicate value 1
alter table t alter id drop not null;
--! "id" is in the primary key

insert into t (id) values (3);
alter table t alter n drop not null;
alter table t alter n drop default;
insert into t (id) values (4);
select * from t;
--> 1,1,0
--> 2,01,300
--> 3,,1.5
--> 4,,
alter table t alter n type text using n::text;
--! update the values first

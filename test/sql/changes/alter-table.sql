create table t (id int primary key, amount text);
insert into t values (1, '10'), (2, '300'), (3, null);

-- Existing rows get the default, else NULL, else the type's zero.
alter table t add state text default 'new';
alter table t add column note text;
alter table t add visits u08(true);
alter table t add column if not exists note int;
select * from t;
--: id,amount,state,note,visits
--> 1,10,new,,0
--> 2,300,new,,0
--> 3,,new,,0
alter table t add serial u32();
--! duplicate value 0 in the unique column "serial"
alter table t add note int;
--! already a column "note"

-- Modifying converts the values, and refuses if one does not fit.
alter table t modify amount tinyint;
--! 300
alter table t modify amount int not null;
--! the column "amount" of "t" is not null
alter table t modify amount decimal(6, 1);
select amount from t;
--> 10.0
--> 300.0
-->
create table codes (code text unique);
insert into codes values ('1'), ('01');
alter table codes modify code int unique;
--! duplicate value 1

-- A key follows its column's new name.
alter table t rename column id to number;
insert into t (number, visits) values (1, 0);
--! duplicate value 1 in the unique column "number"
alter table t rename state note;
--! already a column "note"

-- A dropped column's values do not come back with its name.
alter table t drop column state;
alter table t drop if exists state;
alter table t drop state;
--! "state"
alter table t add state text;
select * from t where number = 1;
--: number,amount,note,visits,state
--> 1,10.0,,0,
alter table codes drop code;
--! only column

alter table if exists nowhere add x int;
alter table nowhere add x int;
--! "nowhere"

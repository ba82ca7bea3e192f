create table t (id u32(), name string08(true), v i32(true));
insert into t values (1, "eva", 7)(2, "li", 9)(3, "eva", 4), (4, "omar", 9), (6, "li", 1);
insert into t values (1, "x", 0);
--! duplicate value 1 in the unique column "id"
insert into t (id, name) values (9, "x");
--! "v"
insert into t values (9, "三个字", 0);
--! does not fit the column "name"

select id + 1, name into copy from t where first 2;
select id, name into copy from t where last;
insert into copy select seq(2), "n" + x2str(seq(2));
select * from copy;
--: id + 1,name
--> 2,eva
--> 3,li
--> 6,li
--> 0,n0
--> 1,n1

rows_of t
--> 5
cols_of t
--> 3
fields_of copy
--> id + 1
--> name
show tables
--> copy
--> t
atom_exec insert into t select 20, "z", 0; delete from copy; commit rows_of copy
--> 0

--# file outer.sql
--| delete from t where last exec "inner.sql"
--# file inner.sql
--| rows_of t
exec "outer.sql"
--> 5
--# file inner.sql
--| exec "outer.sql"
exec "outer.sql"
--! outer.sql runs inner.sql runs outer.sql
exec "absent.sql"
--! cannot read "absent.sql"
help recompte
--! did you mean recompute?

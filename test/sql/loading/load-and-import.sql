--# file first.csv
--| id,name
--| 1,ann
--| 2,bob
--# file swapped.csv
--| NAME,id
--| cy,3
--# file short.csv
--| id
--| 4
--# file extra.csv
--| id,nmae
--| 5,di
--# file header.csv
--| id,name

-- Either makes a missing table. Then import appends and load replaces, matching columns by name.
import t from csv path="first.csv";
import t from csv path='swapped.csv';
import t from csv path='short.csv';
--? short.csv lacks "name"
select * from t;
--: id,name
--> 1,ann
--> 2,bob
--> 3,cy
--> 4,
load t from big_csv path='swapped.csv';
select * from t;
--> 3,cy
load t from csv path='extra.csv';
--! extra.csv has a column "nmae"
--! did you mean name?
load t from csv path='absent.csv';
--! cannot read "absent.csv": there is no such file
load t from cvs path='first.csv';
--! did you mean csv?
load t from csv path='first.csv' heder=false;
--! did you mean header?
select * from t;
--> 3,cy
load t from csv path='header.csv';
select count(*) from t;
--> 0
--# file empty.csv
load t from csv path='empty.csv';
--? empty.csv is empty
load fresh from csv path='empty.csv';
--! create the table first, or add types=

-- Declared types are kept.
create table typed (id decimal(3,1), name varchar(3));
load typed from csv path='first.csv';
select * from typed;
--> 1.0,ann
--> 2.0,bob
--# holds first.csv
--| id,name
--| 1,ann
--| 2,bob

-- Each error names the line and the column, and leaves the table as it was.
create table t (id tinyint not null, note text);
insert into t values (1, 'kept');

-- A line break inside quotes counts as a line.
--# file value.csv
--| id,note
--| 2,"two
--| lines"
--| 3,a row that is long enough to fill a block of the tiny modes by itself
--| 4,another
--| x,bad
--| y,worse
load t from csv path='value.csv';
--! value.csv, line 6, column 1 ("id"): "x" does not fit the type tinyint
--# file range.csv
--| id,note
--| 128,large
import t from csv path='range.csv';
--! line 2, column 1 ("id"): "128" does not fit
--# file null.csv
--| id,note
--| ,nameless
import t from csv path='null.csv';
--! line 2, column 1 ("id"): the field is empty, and the column is not null
--# file long.csv
--| id,note
--| 2,fine
--| 3,one,more
load t from csv path='long.csv';
--! line 3, column 3: the row has 3 fields, and should have 2
--! put quotes around
--# file short.csv
--| id,note
--| 2
load t from csv path='short.csv';
--! line 2, column 2 ("note"): the row has 1 field, and should have 2
--# file unclosed.csv
--| id,note
--| 2,fine
--| 3,"open
--| 4,swallowed
load t from csv path='unclosed.csv';
--! line 3, column 2 ("note"): a quote is never closed
--# file after.csv
--| id,note
--| 2,"a"b
load t from csv path='after.csv';
--! line 2, column 2 ("note"): a quoted field goes on after its closing quote
select * from t;
--> 1,kept

load fresh from csv path='long.csv';
--! line 3
select * from fresh;
--! there is no table "fresh"

create table t (id int not null, note varchar(5));
--# file rows.csv
--| id,note
--| 1,"a
--| b"
--| x,too long
--| 2,one,more
--| ,empty
--| 3,fine
--| =4,sum
--| 5,"open
--| 6,last
load t from csv path='rows.csv';
--! rows.csv, line 4, column 1 ("id"): "x" does not fit the type int
--! the row is "x,too long"; rejects='FILE'
load t from csv path='rows.csv' rejects='bad.csv';
--? rows.csv: set 5 bad rows aside in bad.csv
select id from t;
--> 1
--> 3
--> 6
--# holds bad.csv
--| file,line,column,reason,text
--| rows.csv,4,id,"""x"" does not fit the type int","x,too long"
--| rows.csv,5,,"the row has 3 fields, and should have 2","2,one,more"
--| rows.csv,6,id,"the field is empty, and the column is not null",",empty"
--| rows.csv,8,id,"""=4"" does not fit the type int","'=4,sum"
--| rows.csv,9,note,a quote is never closed,"5,""open"
load t from csv path='rows.csv' rejects='./rows.csv';
--! the rejected rows cannot go to "./rows.csv"

--# file rows.jsonl
--| {"id": 1}
--|
--| {"id": 2, "stray": oops}
--| {"id": "three"}
--| {"id": 4, "note": "d"}
load t from jsonl path='rows.jsonl';
--! rows.jsonl, line 3: a value should come where "oops}" does
load t from jsonl path='rows.jsonl' rejects='bad.csv';
--? set 2 bad rows aside
select line from 'bad.csv';
--> 3
--> 4

-- A file with no good row is not an empty one.
create table kept (id int);
insert into kept values (1);
--# file wrong.csv
--| id
--| x
--| y
load kept from csv path='wrong.csv' rejects='why.csv';
--! every row of wrong.csv was rejected
--! why.csv has the reason
select (select count(*) from kept), count(*) from 'why.csv';
--> 1,2

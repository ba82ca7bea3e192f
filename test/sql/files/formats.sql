--# file records.json
--| [
--|   {"name": "a\"b", "2020": 9007199254740993, "zip": "10001", "at": "2021-08-06T15:18:00+02:00"},
--|   {},
--|   {"name": "", "tags": [1, {"x": "y z"}], "2020": null, "ok": true}
--| ]
select *, zip + '!' from 'records.json';
--: name,2020,zip,at,tags,ok,zip + '!'
--> "a""b",9007199254740993,10001,2021-08-06 13:18:00,,,10001!
--> ,,,,,,
--> "",,,,"[1,{""x"":""y z""}]",true,
--# file twice.jsonl
--| {"a": 1, "a": 2}
select * from 'twice.jsonl';
--! twice.jsonl, line 1: the key "a" is in the record twice
--# file cut.json
--| [{"a": 1},
--|  {"a": 2}
select * from 'cut.json';
--! the array is never closed
select * from 'cut.json' (format=parquet);
--! cut.json is not in the format parquet

create table t (id int, note text, day date);
insert into t values (-1, '=A1', '2024-02-29'), (2, '007', null), (3, '@x', '1900-03-01');
select * from t export as xlsx path='t.xlsx' export as parquet path='t.parquet' export as json path='t.json.gz';
select * from 't.xlsx' intersect select * from 't.parquet' intersect select * from 't.json.gz';
--~ -1,=A1,2024-02-29
--~ 2,007,
--~ 3,@x,1900-03-01
select * from 't.xlsx' (sheet='May');
--! t.xlsx has no sheet "May"
--! the sheets are "Sheet1"
create table small (id utinyint, note text, day date);
load small from xlsx path='t.xlsx';
--! t.xlsx, row 2, column 1 ("id"): "-1" does not fit the type utinyint
load small from parquet path='t.parquet';
--! t.parquet, row 1, column 1 ("id")

select id, note as [=n] from t export as csv path='safe.csv' spreadsheet=true;
--# holds safe.csv
--| ﻿id,'=n
--| -1,'=A1
--| 2,'007
--| 3,'@x

-- Files that disagree on a type leave it to the values.
select 1 as n export as parquet path='part1.parquet';
select 2.5 as n export as parquet path='part2.parquet';
select * from 'part?.parquet';
--> 1
--> 2.5
select * from t where false export as parquet path='none.parquet';
select column_type from (describe 'none.parquet');
--> int
--> text
--> date

--# file mistaken.jsonl
--| {"a":1,"b":2}
load mistaken from csv path='mistaken.jsonl';
--? read it as jsonl, which it is
select a, b from mistaken;
--> 1,2

-- A file's rows are numbered from 1.
--# file numbered.csv
--| n
--| 7
--| 8
select id(), now_id(), n from 'numbered.csv' where n = 8;
--> 2,3,8

-- A 64-bit number becomes the nearest double.
--# file long.csv
--| n
--| 9007199254740993
--| -9223372036854775295
select cast(n as double) from 'long.csv';
--> 9007199254740992
--> -9223372036854775000

-- A float keeps its value in a wider column.
select cast(1234567.125 as float) as f export as parquet path='float.parquet';
create table doubles (f double);
load doubles from parquet path='float.parquet';
select * from doubles;
--> 1234567.125

-- Files with one header line are still each read by their own rows.
--# file twin1.csv
--| a,b
--| 1,x
--# file twin2.csv
--| a,b
--| 2,y,
--| 3,z,
--# file twin3.csv
--| a,b
--| 4,"p,q"
select * from 'twin?.csv';
--> 1,x
--> 2,y
--> 3,z
--> 4,"p,q"

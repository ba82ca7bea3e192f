--# file title.csv
--| Stock report, May
--| Printed:,2021-05-01
--|
--| name,qty,price
--| nail,3,1.5
--|    
--| bolt,10,20.25
select * from 'title.csv';
--? title.csv: skipped 2 rows above the table, from "Stock report"; skipped 1 empty row
--: name,qty,price
--> nail,3,1.5
--> bolt,10,20.25
select * from 'title.csv' (skip=0);
--! line 4, column 3: the row has 3 fields, and should have 2

--# file excel.csv
--| sep=;
--|  Name ;name;;Name;
--| a,b;c;d;e;
select * from 'excel.csv';
--? named "column3", "Name_2"
--: Name,name,column3,Name_2
--> "a,b",c,d,e

--# file padded.csv
--| name, note, n
--| nail, "long, thin", 3
select * from 'padded.csv';
--? dropped the spaces around fields
--> nail,"long, thin",3

-- Values in the first row make it data, unless they are years beside a name.
--# file bare.csv
--| nail,3
--| bolt,10
select * from 'bare.csv';
--? took the first row for data
--: column1,column2
--> nail,3
--> bolt,10
create table parts (name text, n int);
load parts from csv path='bare.csv';
--? took the first row for data
select count(*) from 'bare.csv' (header=true);
--> 1
--# file years.csv
--| country,2019,2020
--| Peru,1,2
select [2020] from 'years.csv';
--> 2

-- A header that is too short is not a title.
--# file short.csv
--| a,b
--| 1,2,3
--| 4,5,6
select * from 'short.csv';
--? the header is one name short, so the last column is "column3"
--: a,b,column3
--> 1,2,3
--> 4,5,6

--# file stray.csv
--| n,note
--| 1,"He said "hi", twice"
--| 2,"Big" Jim
--| 3,"5" nail"
select note from 'stray.csv';
--? kept stray quotes
--> "He said ""hi"", twice"
--> """Big"" Jim"
--> "5"" nail"
--# file escaped.csv
--| n,note
--| 1,"say \"hi\", c:\\"
select note from 'escaped.csv';
--? read \" as a quote
--> "say ""hi"", c:\"
--# file folder.csv
--| n,path
--| 1,"c:\"
select path from 'folder.csv';
--> c:\

--# file total.csv
--| name,n
--| nail,3
--| Total,3
select count(*) from 'total.csv';
--? kept the last row, though "Total"
--> 2

--# file fixed.txt
--| code name    n
--| ---- ----- ---
--| 007  Zoë😀    3
--| 008  a,b
--| 009  bolt   10 spare
select * from 'fixed.txt' (widths='5,6,3');
--! fixed.txt, line 5: "spare" lies past the last of the widths
select * from 'fixed.txt' (widths='5,6,3', rejects='bad.csv');
--? set 1 bad row aside
--> 007,Zoë😀,3
--> 008,"a,b",

--# file no-names.csv
--| nail;1,5
--| bolt;2,5
select column1, column2 from 'no-names.csv';
--? took the first row for data
--> nail,1.5
--> bolt,2.5
--# file unit.csv
--| name;price, EUR
--| nail;1,5
--| bolt;2,5
select * from 'unit.csv';
--: name,"price, EUR"
--> nail,1.5
--> bolt,2.5
--# file either.csv
--| name;city,state
--| Bob;Austin,TX
select state from 'either.csv';
--? split by ",", though ";" fits as well
--> TX
select name from 'either.csv' (separator=";");
--> Bob

--# file joined.csv
--| name,city
--| Ada,London
--| name,city
--| Bob,Austin
select count(*) from 'joined.csv';
--? kept a row that repeats the header
--> 3

--# file ditto.csv
--| n,size
--| 1,"large
--| 2,small
--| 3,6"
--| 4,tiny
select n from 'ditto.csv';
--? read 3 lines from
--> 1
--> 4
--# file address.csv
--| n,address
--| 1,"1 Main St
--| Austin, TX"
select n from 'address.csv';
--> 1

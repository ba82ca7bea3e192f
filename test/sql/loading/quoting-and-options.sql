-- A quote inside an unquoted field is text. An empty field is NULL unless it is quoted.
--# file quoted.csv
--| "the id","a,b"
--| 1,"x, y"
--| 2,"say ""hi"""
--| 3,"two
--| lines"
--| 4,5" nail
--| 5,""
--| "6",
load quoted from csv path='quoted.csv';
select [the id] + 0 as id, [a,b] from quoted;
--: id,"a,b"
--> 1,"x, y"
--> 2,"say ""hi"""
--> 3,"two
--> lines"
--> 4,"5"" nail"
--> 5,""
--> 6,

--# file semicolons.csv
--| a;b
--| 1,5;x
--| 2,5;y
load detected from csv path='semicolons.csv';
select a, b from detected;
--> 1.5,x
--> 2.5,y

--# file report.txt
--| Printed on Monday
--| 1:-
--| 2:b
load report from csv split by ':' path='report.txt' skip=1 header=false null='-';
select * from report;
--: column1,column2
--> 1,
--> 2,b
load report from csv split by '::' path='report.txt';
--! "::" cannot be a separator

--# file gaps.csv
--| a,b
--| 1,2
--|
--| ,
--| 3,4
load gaps from csv path='gaps.csv';
--? skipped 2 empty rows
select count(*) from gaps;
--> 2
load gaps from csv path='gaps.csv' keep_empty=true;
select * from gaps;
--> 1,2
--> ,
--> ,
--> 3,4

-- Comments, wherever they are, do not sway the choice of separator.
--# file log.tsv
--| # pump log, site 4, hall B
--| # exported by tool, version 2, build 7
--| # units: bar, litres, seconds
--| at	bar
--| 1	2.5
--| # paused, then resumed
--| 2	3.5
select * from 'log.tsv';
--? skipped 3 comments above the table
--: at,bar
--> 1,2.5
--> 2,3.5
select sum(bar) from 'log.tsv' (comment='#');
--> 6

-- A line that fits the table is a row, whatever it starts with.
--# file colours.csv
--| code,name
--| #ff0000,red
--| #00ff00,green
select * from 'colours.csv';
--> #ff0000,red
--> #00ff00,green

--# file slashes.csv
--| // made by the night job
--| a,b
--| 1,2
--| // 3,4
select * from 'slashes.csv' (comment='//');
--> 1,2
select * from 'slashes.csv' (comment='"');
--! a comment cannot start with

--# file titles.csv
--| Stock, by hall
--| Printed today, at noon
--| Site 4, north
--| name;qty;price
--| nail;3;1,5
--| bolt;10;20,25
select * from 'titles.csv';
--? skipped 3 rows above the table
--: name,qty,price
--> nail,3,1.5
--> bolt,10,20.25

-- One word among values does not make a header.
--# file bare.csv
--| 1,2024-01-05,unknown
--| 2,2024-01-06,4.5
--| 3,2024-01-07,5.5
select count(*) from 'bare.csv';
--? took the first row for data
--> 3

--# file single.csv
--| id,name
--| 1,'Lee, Ann'
--| 2,'it''s'
select * from 'single.csv';
--? read ' as the quote
--> 1,"Lee, Ann"
--> 2,it's
select count(*) from 'single.csv' (quote='''');
--> 2
select * from 'single.csv' (quote='"');
--! line 2, column 3: the row has 3 fields, and should have 2
select * from 'single.csv' (quote='ab');
--! "ab" cannot be a quote

--# file apostrophes.csv
--| id,name
--| 1,'tis the season
--| 2,the dogs'
select * from 'apostrophes.csv';
--> 1,'tis the season
--> 2,the dogs'

--# file inches.tsv
--| part	size
--| "nail	3
--| bolt	4
select * from 'inches.tsv';
--> """nail",3
--> bolt,4
select count(*) from 'inches.tsv' (quote='');
--> 2

--# file aligned.txt
--| host     load   users
--| alpha    0.25       3
--| beta    12.50      41
select * from 'aligned.txt';
--? split by spaces
--: host,load,users
--> alpha,0.25,3
--> beta,12.5,41
select * from 'aligned.txt' (separator='spaces') export as csv path='out.txt' separator='spaces';
--! runs of spaces can be read, but not written

--# file short.csv
--| a,b,c
--| 1,2,3
--| 4,5
--| 6,7,8,,
select * from 'short.csv';
--! pad=true ends short rows with NULLs
select * from 'short.csv' (pad=true);
--> 1,2,3
--> 4,5,
--> 6,7,8

-- A header that is one name short lacks the first if that holds R's row names, and else the last.
--# file frame.txt
--| "mpg" "cyl"
--| "1" 21.5 6
--| "2" 22.5 4
select * from 'frame.txt' (separator=' ');
--? the header is one name short, so the first column is "column1"
--: column1,mpg,cyl
--> 1,21.5,6
--> 2,22.5,4
--# file unnamed.csv
--| id,name
--| 7,nail,3
--| 9,bolt,4
select * from 'unnamed.csv';
--? the header is one name short, so the last column is "column3"
--: id,name,column3
--> 7,nail,3
--> 9,bolt,4
select * from 'unnamed.csv' (names='id,name,"qty, net"');
--: id,name,"qty, net"
--> 7,nail,3
--> 9,bolt,4
select * from 'unnamed.csv' (names='id,id,n');
--! names has "id" twice

select options from (describe 'titles.csv') limit 1;
--? skipped 3 rows above the table
--> "format='csv', separator=';', quote='""', skip=3, header=true, decimal=','"

--# file empty.csv
select count(*) from 'empty.csv';
--? is empty
--> 0
--# file none.json
--| []
select count(*) from 'none.json';
--? is empty
--> 0

-- A header with commas is never one column of numbers with decimal commas.
--# file lacking.csv
--| id,qty,note
--| 1,20
--| 2,35
select * from 'lacking.csv';
--! pad=true
--# file trailing.csv
--| year,count,
--| 2019,5
--| 2020,17
select * from 'trailing.csv';
--> 2019,5
--> 2020,17

--# file spans.csv
--| Ann,2001,2005
--| Bo,1990,1994
select count(*) from 'spans.csv';
--? took the first row for data
--> 2
--# file unknown.csv
--| Ann,Oslo,NA
--| Bo,Rome,2
select count(*) from 'unknown.csv';
--? took the first row for data
--> 2

--# file orders.csv
--| number,name,total
--| #1001,Bo,5
--| # paid up to here,,
--| 1002,Cy,3
select count(*), sum(total) from 'orders.csv';
--? skipped 1 comment
--> 2,8

--# file sizes.txt
--| File Size
--| 12 KB
--| 14 KB
select count(*), min([File Size]) from 'sizes.txt';
--? though " " would split some lines
--> 2,12 KB

--# file terms.csv
--| id,term
--| 1,'a' or 'b'
--| 2,'c'
select term from 'terms.csv';
--> 'a' or 'b'
--> 'c'

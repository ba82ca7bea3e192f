-- In the tiny modes, the value that settles a column is in a later block than those that it explains.
--# file late.csv
--| amount;day;other
--| 1.234;03/04/2021;2.000
--| 2.500;04/04/2021;3.000
--| 7;05/04/2021;4.000
--| 8;06/04/2021;5.000
--| 1.000,5;04/25/2021;6.000
select * from 'late.csv' limit 1;
--? took "other" to have decimal commas
--> 1234,2021-03-04,2000
create table declared (amount decimal(8,2), day date, other int);
load declared from csv path='late.csv';
--? took "other" to have decimal commas
select * from declared limit 1;
--> 1234.00,2021-03-04,2000

--# file open.tsv
--| amount|day
--| 1,234|03/04/2021
select * from 'open.tsv';
--? kept "amount" as text, since nothing tells whether "1,234" has a decimal comma
--? date_format=
--> "1,234",03/04/2021
load declared from csv path='open.tsv' decimal=',';
--! open.tsv, line 2, column 2 ("day"): nothing tells whether "03/04/2021" has the day or the month first
select * from 'open.tsv' (decimal='.', date_format='%m/%d/%Y');
--> 1234,2021-03-04

-- A column does not change its mind.
--# file mixed.csv
--| amount;day
--| 1.5;25/04/2021
--| 2.5;26/04/2021
--| 3.5;27/04/2021
--| 4.5;28/04/2021
--| 1,5;04/25/2021
select * from 'mixed.csv' limit 1;
--? kept "amount" as text because of "1,5"; kept "day" as text because of "04/25/2021"
--> 1.5,25/04/2021
load declared from csv path='mixed.csv';
--! line 6, column 1 ("amount"): "1,5" does not fit the type decimal(8,2)
--! decimal=','

--# file spellings.csv
--| at,clock,n,flag,version
--| 3-Apr-2021 12:05 AM,1:05 pm,"1,234.5", TRUE ,1.2.10
--| "Sat, 03 Apr 2021 13:18:00 +0200",12:00:01 a.m.,n/a,False,2.0.11
--| "April 3rd, 2021",23:00:00,−2,#N/A,3.1.12
--| 2021/4/3 13:18 UTC,,1e3,,4.1.13
select * from 'spellings.csv';
--? read "1,234.5" in "n" as 1234.5
--> 2021-04-03 00:05:00,13:05:00,1234.5,true,1.2.10
--> 2021-04-03 11:18:00,00:00:01,,false,2.0.11
--> 2021-04-03 00:00:00,23:00:00,-2,,3.1.12
--> 2021-04-03 13:18:00,,1000,,4.1.13

-- A format applies to the columns that it fits throughout.
--# file compact.csv
--| day,id
--| 20210403,20210403
--| 20210404,7
select * from 'compact.csv' (date_format='%Y%m%d') limit 1;
--> 2021-04-03,20210403
select * from 'compact.csv' (date_format='DD.MM.YYYY');
--! has no fields

--# file short.csv
--| day,price
--| 4/25/21,$2.40
select * from 'short.csv';
--? read "4/25/21" in "day" as 2021-04-25; kept "price" as text because of "$2.40"
--> 2021-04-25,$2.40

--# file zones.csv
--| at,n
--| 2021-04-25 13:00+02:00,1
--| 2021-04-25 13:00,2
select at from 'zones.csv';
--? took "2021-04-25 13:00" in "at" for UTC
--> 2021-04-25 11:00:00
--> 2021-04-25 13:00:00

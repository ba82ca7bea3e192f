-- NULL prints as nothing and empty text as two quotes. Other text is quoted only where CSV needs it.
create table words (w text);
insert into words values (''), (null), ('a,b'), ('say "hi"'), ('it''s'), (' x '), ("two\nlines");
select w from words;
--> ""
-->
--> "a,b"
--> "say ""hi"""
--> it's
-->  x 
--> "two
--> lines"

-- Text compares by code point, which puts an emoji after every character of 16 bits.
create table letters (l text);
insert into letters values ('😀'), ('～'), ('é'), ('a'), ('Z'), ('ab'), ('中');
select l, length(l) from letters order by l;
--> Z,1
--> a,1
--> ab,2
--> é,1
--> 中,1
--> ～,1
--> 😀,1
select min(l), max(l), '～' < '😀' from letters;
--> Z,😀,true
select l from letters where l > '～';
--> 😀

-- Text that no row holds.
select count(*) from letters where l = 'b';
--> 0
select count(*) from letters where l != 'b';
--> 7
select count(*) from letters where l <= 'b';
--> 3

-- SCT's sizes count bytes, and the standard ones count characters. Nothing is cut or padded.
create table sized (s string04, v varchar(2), c char(3));
insert into sized values ('中a', '😀中', 'a');
select s, v, c + '|' from sized;
--> 中a,😀中,a|
insert into sized (s) values ('中文');
--! of type string04
insert into sized (v) values ('abc');
--! of type varchar(2)

-- Text compared with a number must spell one.
select l from letters where l = 1;
--! cannot compare the text "😀" with a number

-- Few words are reserved.
create table t (desc int, type int, value int, date int, time int, first int, group_id int, 名字 text, [two words] int);
insert into t values (1, 2, 3, 4, 5, 6, 7, '甲', 8);
SELECT desc, Type, value, date + time, first, group_id, 名字, `two words` FROM T ORDER BY desc DESC;
--: desc,type,value,date + time,first,group_id,名字,two words
--> 1,2,3,9,6,7,甲,8
select t.value v, 1 as [select] from t;
--: v,select
--> 3,1

-- An exact match wins. Otherwise only one name may differ by case.
create table cases (ab int, AB int);
insert into cases values (1, 2);
select ab, AB from cases;
--> 1,2
select Ab from cases;
--! the column name "Ab" is ambiguous

-- The semicolon may be left out, and is only text inside quotes or a comment.
create table bare (s text)
insert into bare values ('a;b') /* ; */
select s from bare;
--> a;b

-- Statements of one shape share a syntax tree, and must not share their literals or their names.
select 1 as a, 'x';
--: a,'x'
--> 1,x
select 2.5 as A, 'y';
--: A,'y'
--> 2.5,y

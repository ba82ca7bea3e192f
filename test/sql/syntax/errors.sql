create table t (name text, size int);
selec 1;
--! syntax error at "selec"
--! did you mean select?
select name form t;
--! did you mean from instead of form?
select name, from t;
--! syntax error at "from"
--! remove the comma
select name from t where;
--! the statement ends too soon
--! a value or a column should follow
select (1 + 2;
--! a closing bracket is missing
select 1 + 2);
--! this bracket closes nothing
select name from t order name;
--! by should come here
create table u (from int);
--! to use this word as a name, write [from]
drop table select;
--! to use this word as a name, write [select]
insert into t (case) values (1);
--! to use this word as a name, write [case]
select * from where size > 1;
--! a name should come here
select 12abc;
--! syntax error
select 'open;
--! this text is never closed
select 1 /* open;
--! this comment is never closed
select [open;
--! this name is never closed

select nmae from t;
--! there is no column "nmae"
--! did you mean name?
select lenght(name) from t;
--! there is no function "lenght"
--! did you mean length?
select length(name, size) from t;
--! it is written length(s)
select *;
--! * needs a table
set dialect = 'french';
--! dialect must be one of sct, sql

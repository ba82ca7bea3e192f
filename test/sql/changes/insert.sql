-- Rows come from values or from a query, and keep the order in which they were inserted.
create table t (id int, name text, price decimal(6, 2));
insert into t values (3, 'pear', 1.5), (1, '', null), (2, 'a, b', 2.345);
insert into t (name, id) values ('fig', 1 + 3);
select * from t;
--: id,name,price
--> 3,pear,1.50
--> 1,"",
--> 2,"a, b",2.35
--> 4,fig,

-- A query on the table itself does not see the rows that it adds.
insert into t select id + 10, name, price from t;
insert into t (id) select max(id) + 1 from t;
insert into t select * from t where id > 100;
select id from t where id > 4;
--> 13
--> 11
--> 12
--> 14
--> 15

-- Text is converted where it can be.
create table typed (n int, day date, flag boolean);
insert into typed values ('42', '2024-02-29', 'true');
select * from typed;
--> 42,2024-02-29,true
insert into typed (n) values ('many');
--! many
insert into typed (day) values ('2023-02-29');
--! 2023-02-29

-- A value that does not fit is refused, and the rows beside it with it.
create table narrow (small tinyint, code varchar(3));
insert into narrow values (1, 'abc'), (128, 'abc');
--! 128
insert into narrow values (1, 'abcd');
--! the column "code"
insert into narrow (small) select id * 10 from t;
--! the column "small"
select count(*) from narrow;
--> 0

insert into t values (1, 'too few');
--! 2 values cannot fill 3 columns
insert into t (id) select id, name from t;
--! 2 values cannot fill 1 column
insert into t (id, id) values (1, 2);
--! named twice
insert into t (weight) values (1);
--! "weight"
insert into nowhere values (1);
--! "nowhere"

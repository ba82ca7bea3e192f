create table t (id int primary key, email text unique);
insert into t values (1, 'ada'), (2, null), (3, null), (4, 'Ada'), (5, '');

insert into t values (6, 'bob'), (1, 'eve');
--! duplicate value 1 in the unique column "id" of "t"
insert into t values (6, 'bob'), (7, 'bob');
--! bob
insert into t select id + 10, email from t;
--! in the unique column "email" of "t"
insert into t values (null, 'eve');
--! the column "id" of "t" is not null
update t set email = 'ada' where id = 2;
--! in the unique column "email" of "t"
update t set id = 9;
--! duplicate value 9
select count(*), sum(id) from t;
--> 5,15

-- A key is judged when the statement ends, so rows may pass through each other's values.
update t set id = id + 1;
update t set id = 5 - id where id <= 3;
select id from t;
--> 3
--> 2
--> 4
--> 5
--> 6

-- An update frees the old value and takes the new one.
update t set email = 'lovelace' where email = 'ada';
insert into t values (7, 'ada');
insert into t values (8, 'lovelace');
--! lovelace

-- Over several columns, only the whole must differ, and a NULL exempts the row.
create table seats (hall text, seat int, guest text, day date, primary key (hall, seat), unique (guest, day));
insert into seats values ('a', 1, 'x', '2024-01-01'), ('a', 2, 'x', null), ('b', 1, 'x', null);
insert into seats values ('b', 1, 'y', null);
--! in the unique columns ("hall", "seat") of "seats"
update seats set day = '2024-01-01' where hall = 'b';
--! 2024-01-01
insert into seats (hall) values ('c');
--! the column "seat" of "seats" is not null

-- Keys are exact beyond what a double can tell apart.
create table wide (n bigint unique, at timestamp unique);
insert into wide values (9007199254740992, '2024-01-01 00:00:00.000000001'), (1, null), (2, null);
insert into wide values (9007199254740993, '2024-01-01 00:00:00.000000002');
insert into wide (n) values (9007199254740992);
--! duplicate value 9007199254740992
insert into wide (at) values ('2024-01-01 00:00:00.000000001');
--! in the unique column "at"

create table two (a int primary key, b int primary key);
--! only one primary key

create table accounts (id int primary key, balance int);
create table moves (amount int);
insert into accounts values (1, 100), (2, 0);

atom_exec;
update accounts set balance = balance - 30 where id = 1;
update accounts set balance = balance + 30 where id = 2;
insert into moves values (30);
commit;
select balance from accounts;
--> 70
--> 30

-- A transaction reads its own writes, and a rollback undoes them in every table.
begin;
insert into accounts values (3, 5);
update accounts set balance = balance * 2;
delete from accounts where id = 1;
truncate moves;
select * from accounts;
--> 2,60
--> 3,10
rollback;
select * from accounts;
--> 1,70
--> 2,30
select * from moves;
--> 30

-- The rollback freed the key that it had taken, and gave back the one that it had freed.
insert into accounts values (3, 0);
insert into accounts values (1, 0);
--! duplicate value 1

start transaction;
delete from accounts where id = 3;
insert into accounts values (3, 1);
commit work;
begin immediate transaction;
commit;
select balance from accounts where id = 3;
--> 1

commit;
--? there is no transaction to commit
rollback;
--? there is no transaction to roll back

--# file orders.csv
--| id,customer
--| 7,gus
--| 2,"bo, jr"
--| 9,ida
--| 4,di
--| 1,al
--| 8,hal
--| 3,cy
--# file repeated.csv
--| id,customer
--| 11,kim
--| 12,lee
--| 13,max
--| 14,ned
--| 15,oz
--| 16,pat
--| 12,lee again

create table orders (id u32(), customer string08(true));
load orders from big_csv path="orders.csv";
load plain from csv path="orders.csv";
select count(*) from (select id(), * from orders intersect select id(), * from plain);
--> 7
select customer from orders where id = 2;
--> "bo, jr"

-- A failed load leaves the rows that were there.
alter table orders modify customer string16(true);
load orders from big_csv path="repeated.csv";
--! duplicate value 12 in the unique column "id"
import orders from big_csv path="orders.csv";
--! duplicate value
rows_of orders;
--> 7

select * from orders export as csvs path="orders.csvs";
create table again (id u32(), customer string08(true));
load again from big_csvs path="orders.csvs";
select customer from again where id max 1;
--> ida

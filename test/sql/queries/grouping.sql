create table sales (region text, item text, units int, price double);
insert into sales values ('north', 'tea', 1, 2.5), ('south', 'tea', 4, 1.5), ('north', 'jam', 3, null), (null, 'tea', 5, 4),
  ('south', 'tea', 4, 0.5), ('north', 'tea', null, 3.5), (null, null, 7, 1), ('west', 'jam', null, null);

select count(*), count(units), count(distinct units), sum(units), avg(units), min(item), max(price), sum(1) from sales;
--> 8,6,5,24,4,jam,4,8
-- NULLs form one group, and aggregates pass over them.
select region, count(*), count(units), count(distinct item), sum(units), avg(price), min(units), max(item) from sales group by region;
--~ north,3,2,2,4,3,1,tea
--~ south,2,2,1,8,1,4,tea
--~ ,2,2,1,12,2.5,5,tea
--~ west,1,0,1,,,,jam
select region, item, count(*) from sales group by region, item;
--~ north,tea,2
--~ north,jam,1
--~ south,tea,2
--~ ,tea,1
--~ ,,1
--~ west,jam,1

-- A key may be an expression, an alias or a position.
select units % 2, sum(units) from sales group by units % 2;
--: units % 2,sum(units)
--~ 1,16
--~ 0,8
--~ ,
select upper(item) as name, sum(distinct units) from sales group by name;
--~ TEA,10
--~ JAM,3
--~ ,7
select price > 2, max(units) - min(units) from sales group by 1;
--~ true,4
--~ false,3
--~ ,0

-- A key is still found where simplifying would merge it with what is around it.
select (units = 1 or units = 3) or count(*) > 3, sum(units) from sales group by units = 1 or units = 3;
--~ true,4
--~ true,20
--~ ,
select count(*) from sales group by units > 1 and price > 1 having (units > 1 and price > 1) and count(*) > 0;
--> 2
select (units + 1) * price from sales where units = 4 group by units + 1, (units + 1) * price order by (units + 1) * price;
--> 2.5
--> 7.5
select units + 2 from sales group by units + 1;
--! the column "units" has no single value in a group

select region from sales group by region having sum(units) > 4 and count(item) = 2;
--> south
select count(*) from sales having count(*) > 100;
--> (no rows)

-- With no rows there is one result, unless there are keys.
select count(*), count(distinct item), sum(units), avg(units), min(item) from sales where units > 100;
--> 0,0,,,
select region, count(*) from sales where units > 100 group by region;
--> (no rows)

select item, count(*) from sales group by region;
--! the column "item" has no single value in a group
--! add it to group by
-- Without groups, SCT repeats an inner aggregate on each row. With them, it has no meaning.
select sum(count(*)) from sales group by 1 = 1;
--! the aggregate count cannot be used in
select sum(item) from sales;
--! sum does not take (text)
select region from sales group by 2;
--! there is no column number 2

-- In the sct dialect "x" is text, but for the places where only a column makes sense.
create table birds (id int, [Origin State] text, Strikes int, kind text);
insert into birds values (1, 'Texas', 30, 'id'), (2, 'Ohio', 10, 'kind'), (3, 'Texas', 20, "Strikes");

-- Compared only with constants.
select id from birds where "Origin State" <> 'Texas';
--> 2
select id from birds where "Origin State" == "Texas" && 25 > "strikes";
--> 3
select id from birds where "Strikes" between 5 + 5 and 20 and "Origin State" like 'T%' and "id" in (1, 3);
--> 3
select count(*) from birds where "Strikes" is null or ("id", "Strikes") = (1, 30) or 5 < "Strikes" < 15;
--> 2
select case "Origin State" when 'Ohio' then 1 else 0 end from birds where 'kind' in ("kind", 'other');
--> 1
select id from birds where "id" < "Strikes" and exists (select 1 where "Strikes" = 10);
--> 2
select kind, sum(Strikes) as total from birds group by kind having "total" > 25;
--> id,30

-- Beside a column.
select id from birds where kind == "id" || lower(kind) in ("kind");
--> 1
--> 2

-- As a key, and then in the select's list too.
select id from birds order by "Strikes";
--> 2
--> 3
--> 1
select "Origin State", upper("Origin State") as loud, count(*) as "N" from birds group by "Origin State" order by "N";
--: Origin State,loud,N
--> Ohio,OHIO,1
--> Texas,TEXAS,2
select "Origin State", count(*) from birds group by 1 order by 1;
--> Ohio,1
--> Texas,2
select "Origin State" as state, count(*) from birds group by all order by state;
--> Ohio,1
--> Texas,2
select "Strikes", rank() over (partition by "Origin State" order by "Strikes") from birds;
--~ 30,2
--~ 10,1
--~ 20,1
select string_agg(id order by "Strikes" desc) from birds;
--> "1,3,2"
select distinct on ("Origin State") id from birds order by "Origin State", id;
--> 2
--> 1
select * from birds group sum(Strikes) by "Origin State" order by "Origin State" first;
--> Ohio,10
select "Origin State", grouping("Origin State") from birds group by rollup ("Origin State") order by 2 desc limit 1;
--> ,1
select "kind", kind from birds where id = 1 group by 1, 2;
--> kind,id
--? "kind" is text here
select id from birds order by "Strkes";
--! there is no column "Strkes"
--! did you mean Strikes?
select "all", count(*) from birds group by "all";
--> all,3
--? the same text in every row

-- Elsewhere.
select "kind", upper("kind") from birds where id = 1;
--> kind,KIND
--? "kind" is text here, not the column kind
select count(*) from birds where "Origin" = 'Texas';
--> 0
--? there is no column "Origin", so this compares constants
select birds."kind" from birds;
--! for a name, write [kind]

-- In a change, a doubt is an error.
delete from birds where "Origin Stat" <> 'Texas';
--! did you mean [Origin State]?
update birds set id = 0 where "Strkes" is not null;
--! there is no column "Strkes"
delete from birds where lower("kind") <> 'id';
--! write [kind]
update birds set kind = kind + "id";
--! write [id]
delete from birds where kind not in (select "kind" from birds);
--! write [kind]
delete from birds where "kind" not in (select 'x');
--! write [kind]
update birds set kind = case when id = 1 then "kind" else "other" end where "id" < 3;
--? "kind" is text here
delete from birds where "Origin State" <> 'Texas';
reorder table birds by "Strikes";
select id, kind from birds;
--> 3,Strikes
--> 1,kind
create table stock (item text primary key, note text);
insert into stock values ('a', 'x') on conflict do update set note = upper("note");
--! write [note]
delete from birds where lower("Origin Stat") <> 'texas';
--! did you mean [Origin State]?
delete from birds where "knd" not in (select item from stock);
--! did you mean kind?
select "Strikes" as unit, sum(Strikes) from birds group by unit;
--> Strikes,50
--? is text here

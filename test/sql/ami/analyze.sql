create table t (g text, at int, v int);
insert into t values ('a', 1, 10), ('a', 2, 20), ('a', 4, 40), ('b', 2, 5), ('a', null, 7);
analyze v, sum(w.v), count(*), first(w.v) from t window w on w.at <= at && w.at > at - 3 partition by g;
--~ 10,10,1,10
--~ 20,30,2,10
--~ 40,60,2,20
--~ 5,5,1,5
--~ 7,,0,
analyze v, sum(near.v), max(later.v) from t window near on abs(near.at - at) <= 1, later on later.at > at && later.g == g;
--~ 10,35,40
--~ 20,35,40
--~ 40,40,
--~ 5,35,
--~ 7,,
analyze v, cat(w.v, "+", 9), sum(w.v - v), countUnique(w.g) from t window w on w.v != v && w.v % 10 == 0 order by w.v desc;
--~ 10,40+20,40,1
--~ 20,40+10,10,1
--~ 40,20+10,-50,1
--~ 5,40+20+10,55,1
--~ 7,40+20+10,49,1
analyze v, last(w.v) from t window w on true order by v partition by g;
--~ 10,40
--~ 20,40
--~ 40,40
--~ 5,5
--~ 7,40
create table days as select date '2024-01-30' + n as day, n from range(4) as n;
analyze day, sum(w.n) from days window w on w.day >= day && w.day < day + interval 2 days;
--~ 2024-01-30,1
--~ 2024-01-31,3
--~ 2024-02-01,5
--~ 2024-02-02,3
analyze sum(v) from t window w on true;
--! write them as w.COLUMN
analyze w.v from t window w on true;
--! there is no table "w"

-- A distance is measured as it was written, though the edge lies past the last date or midnight.
create table ending (d date, t timestamp, k time, v int);
insert into ending values ('0001-01-01', '0001-01-01', '00:00:10', 1),
  ('9999-12-30', '9999-12-31 23:59:00', '23:59:00', 2), ('9999-12-31', '9999-12-31 23:59:59', '23:59:59', 4);
analyze sum(a.v), sum(b.v), sum(c.v), sum(e.v) from ending window a on abs(a.d - d) <= 1,
  b on abs(b.t - t) <= interval 1 minute, c on c.k <= k && k - c.k < interval 1 minute,
  e on e.k >= k - interval 1 minute;
--> 1,1,1,4
--> 6,6,2,6
--> 6,6,6,6
select abs(time '01:00:00' - time '03:00:00') == interval 2 hour;
--> true

create table t (id u08(), note text, at datetime(true));
insert into t values (1, "a,b", 2020-01-02 03:04:05)(2, "", 2021-01-01 00:00:00)(3, null, 2022-01-01 00:00:00);
select id, note from t export as csv path = "t.csv";
--# holds t.csv
--| id,note
--| 1,"a,b"
--| 2,""
--| 3,
select * from t first export as csvs split by " " path = "t.csvs" header=false;
--# holds t.csvs
--| 1 612c62 "2020-01-02 03:04:05"
load t from big_csvs split by " " path = "t.csvs" header=false;
select * from t;
--> 1,"a,b",2020-01-02 03:04:05

-- Steps may follow an export.
select id from t export as csv path = "ids.csv" recompute id += 1;
--> 2
-- A failed export leaves the old file.
select x2i32(note) from t export as csv path = "ids.csv";
--! "a,b"
--# holds ids.csv
--| id
--| 1

select * from t export as csv path = "absent/t.csv";
--! cannot write "absent/t.csv"
select * from t export as csv path = "t.csv" skip=1;
--! there is no option "skip"
select * from t export as csv;
--! the file is not named
select * from t export as xml path = "t.xml";
--! the formats are csv, csvs

create table moments (d date, t time, s timestamp);
insert into moments values
  ('0001-01-01', '00:00:00', '0001-01-01 00:00:00'),
  ('9999-12-31', '23:59:59.999999999', '9999-12-31 23:59:59.999999999'),
  (2024-02-29, 18:59:31, 2024-02-29 18:59:31.250),
  ('1969-12-31', '01:02:03.000000001', '1969-12-31T23:59:59.5'),
  (null, null, null);
select * from moments order by s;
--> ,,
--> 0001-01-01,00:00:00,0001-01-01 00:00:00
--> 1969-12-31,01:02:03.000000001,1969-12-31 23:59:59.5
--> 2024-02-29,18:59:31,2024-02-29 18:59:31.25
--> 9999-12-31,23:59:59.999999999,9999-12-31 23:59:59.999999999
select min(d), max(t), max(s), count(distinct s) from moments;
--> 0001-01-01,23:59:59.999999999,9999-12-31 23:59:59.999999999,4

-- Text compared with a date is read as one, and a date is its midnight.
select d from moments where d between '1969-12-31' and '2024-02-29';
--> 2024-02-29
--> 1969-12-31
select d from moments where s = d;
--> 0001-01-01
select count(*) from moments where s > '9999-12-31 23:59:59.999999998';
--> 1
select d from moments where d = 'soon';
--! a date is written 2024-02-29
select cast(s as date), cast(s as time) from moments where d = 1969-12-31;
--> 1969-12-31,23:59:59.5

-- An offset is stored as UTC.
select timestamp '2024-01-01 01:30:00+02:00', timestamp '2024-01-01T00:00:00Z';
--> 2023-12-31 23:30:00,2024-01-01 00:00:00

insert into moments (d) values ('2023-02-29');
--! "2023-02-29" does not fit
insert into moments (d) values ('0000-12-31');
--! "0000-12-31" does not fit
insert into moments (t) values ('24:00:00');
--! "24:00:00" does not fit
insert into moments (d) values (2024-02-29 18:59:31);
--! does not fit
select d from moments where d < t;
--! cannot compare date with time

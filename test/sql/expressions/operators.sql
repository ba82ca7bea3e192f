-- Each is tried on constants, which the planner folds, and on columns, which run as generated code.
select 7 / 2, -7 / 2, 7 % 3, -7 % 3, 7 / 0, 7 % 0, 7.0 / 2;
--> 3,-3,1,-1,,,3.5
create table pairs (a int, b int);
insert into pairs values (7, 2), (-7, 2), (7, -3), (7, 0), (0, -5);
select a + b, a - b, a * b, a / b, a % b from pairs;
--> 9,5,14,3,1
--> -5,-9,-14,-3,-1
--> 4,10,-21,-2,1
--> 7,7,0,,
--> -5,5,0,0,0
select a & b, a | b, a ^ b, ~a, a << 33, a >> 1 from pairs where b = 2;
--> 2,7,5,-8,60129542144,3
--> 0,-5,-5,6,-60129542144,-4
select a = 7, a == 7, a <> 7, a != 7, a < 7, a <= 7, a > 7, a >= 7 from pairs where b = 2;
--> true,true,false,false,false,true,false,true
--> false,false,true,true,true,true,false,false

-- Precedence is C's, but for not, which is SQL's.
select 1 + 2 * 3, (1 + 2) * 3, 10 - 3 - 2, 100 / 10 / 5, 1 << 2 + 1, 1 | 2 & 4, 2 & 2 == 2, - -1;
--> 7,9,5,2,8,1,0,1
select not 1 = 2, !0 = 2, true or false and false, 1 < 2 && 2 < 1;
--> true,false,true,false

select 'a' + 'b';
--> ab
select 'a' * 2;
--! does not take text
select 0x1f, 0b101, 1e3, .5, 56u1, -847u2;
--> 31,5,1000,0.5,56,-847
select 256u1;
--! 256 is out of range for utinyint

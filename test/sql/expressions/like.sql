create table t (s text);
insert into t values ('apple'), ('Apple'), ('pineapple'), ('a.c'), ('50%'), ('Éa'), ('😀'), (''), (null);
select s from t where s like 'a%';
--> apple
--> a.c
select s from t where s like '%apple';
--> apple
--> pineapple
select s from t where s like '%p%e%e';
--> pineapple
select s from t where s like 'apple';
--> apple
select count(*) from t where s like '%';
--> 8
select count(*) from t where s not like '%pp%';
--> 5

-- An underscore is one character, however many bytes that is. Nothing else is special.
select s from t where s like '_';
--> 😀
select s from t where s like '_a';
--> Éa
select s from t where s like '%.%';
--> a.c
select "a\nb" like 'a_b', 'a' like '', '' like '', 'a' like null;
--> true,false,true,

select s from t where s ilike 'APP%' or s ilike 'éA';
--> apple
--> Apple
--> Éa
select s from t where s like '%!%' escape '!';
--> 50%
select s from t where '50 apples' like s;
--> 50%
select 'a' like 'a!' escape '!';
--! ends with its escape character
select 'a' like 'a' escape '!!';
--! is not one character

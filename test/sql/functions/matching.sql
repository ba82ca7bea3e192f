select reg_match("12ab", "[1-9]+.*"), reg_match("x12", "[1-9]+"), reg_match(12, "[1-9]+"), reg_match("中文a", "\\h+\\H"), reg_match('ab', 'a|ab');
--> true,false,true,true,true
select reg_match('中a', '[\h][^\h]'), reg_match('中中', '(\h)\1'), reg_match('ab', '(?!b)\w+'), reg_match('a]{', '[[:alpha:]]]{'), reg_match('A', '(?i)a');
--> true,true,true,true,true
select reg_match(repeat('a', 5000) + 'b', '(a+)+');
--> false

create table t (s text, p text);
insert into t values ('ann@x.org', '\w+'), (null, 'a'), ('Bob', 'B.b'), ('cy', null);
select reg_match(s, p), regexp_matches(s, p), regexp_like(s, '^b', 'i'), regexp_extract(s, '@(.*)', 1), regexp_substr(s, 'n+'), glob('[A-C]*', s) from t;
--> false,true,false,x.org,nn,false
--> ,,,,,
--> true,true,true,"",,true
--> ,,false,"",,false
select regexp_replace('banana', 'a', '$1'), regexp_replace('banana', '(a)(?=n)', '\1\&', 'g'), regexp_replace('a😀', '', '-', 'g'), regexp_count('aaa', 'a(?=a)');
--> b$1nana,baanaana,-a-😀-,2

select reg_match('a', '(a');
--! "(a" is not a regular expression: missing closing )
select reg_match('a', '[a');
--! a [ is never closed
select reg_match('a', '\y');
--! \y has no meaning
select reg_match('a', '(a)\2');
--! is not a regular expression
select regexp_extract('a', '(a)', 2);
--! there is no group 2: "(a)" has 1 group
select regexp_matches('a', 'a', 'z');
--! "z" are not options of a regular expression

select fuzzy_match("whet", "what"), fuzzy_match("whey", "what"), fuzzy_match("sistim", "system", 2), fuzzy_match("sistim", "system", 1), fuzzy_match('中文字', '中文');
--> true,false,true,false,false
select fuzzy_match(s, 'Rob'), levenshtein(s, 'by') from t;
--> false,9
--> ,
--> true,3
--> false,1
select levenshtein(repeat('a', 100000), repeat('b', 100000));
--! too long for an edit distance

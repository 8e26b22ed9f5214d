% Parses a long sum with a left-recursive grammar.

:- initialization((main, halt)).
:- table expression//1, product//1.

main :- findall([N, Sign], ( between(1, 400, N), ( N mod 3 =:= 0 -> Sign = (+) ; Sign = (*) ) ), Parts), flatten([Parts, 1], Tokens),
    phrase(expression(Value), Tokens), write(Value), nl.

expression(V) --> expression(A), [+], product(B), { V is A+B }.
expression(V) --> product(V).

product(V) --> product(A), [*, B], { V is A*B }.
product(V) --> [V], { integer(V) }.

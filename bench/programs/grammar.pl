% Grammar rules and structures: prints a large expression, parses it again and evaluates it.

:- initialization((main, halt)).

main :-
    findall(Value, ( between(1, 200, Seed), round(Seed, Value) ), Values), sum_list(Values, Sum), write(Sum), nl.

round(Seed, Value) :- tree(12, Seed, Tree), phrase(shown(Tree), Text), phrase(sum(Parsed), Text), !, value(Parsed, Value).

tree(0, Seed, n(Seed)) :- !.
tree(Depth, Seed, Tree) :-
    Less is Depth-1, A is (7*Seed+3) mod 1000, B is (11*Seed+5) mod 1000,
    tree(Less, A, Left), tree(Less, B, Right),
    ( Seed mod 3 =:= 0 -> Tree = Left*Right ; Tree = Left+Right ).

shown(n(N)) --> digits_of(N).
shown(A+B) --> "(", shown(A), "+", shown(B), ")".
shown(A*B) --> shown(A), "*", shown(B).

digits_of(N) --> ( { N >= 10 } -> { High is N//10 }, digits_of(High) ; [] ), { Code is 0'0+N mod 10 }, [Code].

sum(Sum) --> product(Left), ( "+" -> sum(Right), { Sum = Left+Right } ; { Sum = Left } ).
product(Product) --> factor(Left), ( "*" -> product(Right), { Product = Left*Right } ; { Product = Left } ).
factor(Sum) --> "(", !, sum(Sum), ")".
factor(n(N)) --> digit(First), number(First, N).
number(Before, N) --> digit(Digit), !, { After is 10*Before+Digit }, number(After, N).
number(N, N) --> [].
digit(Digit) --> [Code], { Code >= 0'0, Code =< 0'9, Digit is Code-0'0 }.

value(n(N), N).
value(A+B, Value) :- value(A, X), value(B, Y), Value is (X+Y) mod 10007.
value(A*B, Value) :- value(A, X), value(B, Y), Value is X*Y mod 10007.

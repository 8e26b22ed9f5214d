% The cheapest ways across a grid, by the mode `min`.

:- initialization((main, halt)).
:- table cost(_, min).

main :- aggregate_all(sum(Cost), cost(_, Cost), Sum), write(Sum), nl.

cost(1-1, 0).
cost(U-V, Cost) :-
    cost(X-Y, Before), member(A-B, [0-1, 1-0, 0- -1, -1-0]), U is X+A, V is Y+B, between(1, 120, U), between(1, 120, V),
    Cost is Before+1+(U*U*7+V*V*3+U*V) mod 9.

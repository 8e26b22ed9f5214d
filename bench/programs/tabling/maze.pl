% Reachability by right recursion on a grid, where each cell's table depends on all the others.

:- initialization((main, halt)).
:- table reach/2.

main :- aggregate_all(count, ( between(1, 22, X), between(1, 22, Y), reach(X-Y, _) ), Count), write(Count), nl.

reach(From, To) :- step(From, To).
reach(From, To) :- step(From, Next), reach(Next, To).

step(X-Y, U-V) :- member(A-B, [0-1, 1-0, 0- -1, -1-0]), U is X+A, V is Y+B, between(1, 22, U), between(1, 22, V).

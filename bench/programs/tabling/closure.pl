% Reachability by left recursion, between all nodes of a sparse graph.

:- initialization((main, halt)).
:- table path/2.
:- dynamic edge/2.

main :-
    forall(( between(0, 799, From), between(1, 2, K), To is (From*From*K+From+K) mod 800 ), assertz(edge(From, To))),
    aggregate_all(count, path(_, _), Count), write(Count), nl.

path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).

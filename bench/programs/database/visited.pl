% A set of places, by a compound key.

:- initialization((main, halt)).
:- dynamic been/1.

main :-
    forall(( between(1, 2, _), between(1, 600, X), between(1, 600, Y) ), ( been(at(X, Y)) -> true ; assertz(been(at(X, Y))) )),
    aggregate_all(count, been(at(7, _)), Count), write(Count), nl.

% Looks facts up by each argument, and retracts them by the second.

:- initialization((main, halt)).
:- dynamic owns/2.

main :-
    forall(between(1, 300000, I), ( J is I*7919 mod 300000, assertz(owns(I, J)) )),
    forall(between(1, 300000, I), ( owns(I, J), owns(K, J), K == I )),
    aggregate_all(count, ( between(0, 299999, J), retract(owns(_, J)) ), Count), write(Count), nl.

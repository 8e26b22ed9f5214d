% A counter, a stack and a queue, each kept as facts.

:- initialization((main, halt)).
:- dynamic counter/1, stack/1, queue/1.

main :-
    assertz(counter(0)), forall(between(1, 20000, I), ( asserta(stack(I)), assertz(queue(I)) )),
    forall(between(1, 300000, _), turn), counter(Count), write(Count), nl.

turn :-
    retract(stack(A)), retract(queue(B)), retract(counter(N)), !,
    M is (N+A+B) mod 1000003, asserta(stack(B)), assertz(queue(A)), assertz(counter(M)).

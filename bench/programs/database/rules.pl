% Runs rules that are dynamic, with a memo.

:- initialization((main, halt)).
:- dynamic join/3, backwards/2, steps/2, known/2.

main :-
    numlist(1, 30, List), forall(between(1, 5000, _), backwards(List, _)),
    aggregate_all(max(Count), ( between(1, 100000, N), steps(N, Count) ), Most), write(Most), nl.

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).

backwards([], []).
backwards([X|Xs], Ys) :- backwards(Xs, Zs), join(Zs, [X], Ys).

steps(1, 0) :- !.
steps(N, Count) :- known(N, Count), !.
steps(N, Count) :- ( N mod 2 =:= 0 -> M is N//2 ; M is 3*N+1 ), steps(M, Before), Count is Before+1, assertz(known(N, Count)).

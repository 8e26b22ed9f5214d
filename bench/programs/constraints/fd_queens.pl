% Counts the ways to place eleven queens.

:- include(fd).
:- initialization((main, halt)).

main :- count_of(queens(11, _), Count), write(Count), nl.

queens(N, Qs) :- length(Qs, N), within(Qs, 1, N), safe(Qs), smallest_first(Qs).

safe([]).
safe([Q|Qs]) :- apart(Qs, Q, 1), safe(Qs).

apart([], _, _).
apart([R|Rs], Q, D) :- Q #\= R, Q #\= R+D, Q+D #\= R, E is D+1, apart(Rs, Q, E).

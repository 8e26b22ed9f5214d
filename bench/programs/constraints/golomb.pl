% The shortest ruler with nine marks whose distances all differ.

:- include(fd).
:- initialization((main, halt)).

main :- ruler(9, Length), write(Length), nl.

ruler(N, Length) :-
    length(Marks, N), Most is N*N, within(Marks, 0, Most), Marks = [0|_], last(Marks, Length),
    distances(Marks, Most, Distances), different(Distances), Distances = [First|_], last(Distances, Last), First #< Last,
    least(Marks, Length).

distances([], _, []).
distances([Mark|Marks], Most, Distances) :-
    maplist(distance(Mark, Most), Marks, Own), distances(Marks, Most, Others), append(Own, Others, Distances).

distance(From, Most, To, Distance) :- within([Distance], 1, Most), To #= From+Distance.

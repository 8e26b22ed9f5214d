% The search half of rulers.par.

:- module(rulers, [ruler/4]).
:- use_module(library(clpfd)).

% No two pairs of a ruler's marks are the same distance apart.
ruler(Count, Length, Second, Marks) :-
    length(Marks, Count), Marks = [0, Second|_], last(Marks, Length), Marks ins 0..Length, chain(Marks, #<),
    distances(Marks, Distances), all_different(Distances),
    label(Marks).

distances([], []).
distances([Mark|Marks], All) :- maplist(distance(Mark), Marks, Own), append(Own, Others, All), distances(Marks, Others).

distance(From, To, Distance) :- Distance #= To-From.

% Applying a goal to a list
:- module(library, [maplist/2, maplist/3, maplist/4, maplist/5, foldl/4, foldl/5, foldl/6, include/3, exclude/3,
    partition/4, convlist/3, predsort/3]).
:- meta_predicate maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?), foldl(3, ?, ?, ?),
    foldl(4, ?, ?, ?, ?), foldl(5, ?, ?, ?, ?, ?), include(1, ?, ?), exclude(1, ?, ?), partition(1, ?, ?, ?),
    convlist(2, ?, ?), predsort(3, ?, ?).

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

foldl(_, [], End, End).
foldl(Goal, [A|As], Start, End) :- call(Goal, A, Start, Next), foldl(Goal, As, Next, End).

foldl(_, [], [], End, End).
foldl(Goal, [A|As], [B|Bs], Start, End) :- call(Goal, A, B, Start, Next), foldl(Goal, As, Bs, Next, End).

foldl(_, [], [], [], End, End).
foldl(Goal, [A|As], [B|Bs], [C|Cs], Start, End) :- call(Goal, A, B, C, Start, Next), foldl(Goal, As, Bs, Cs, Next, End).

include(Goal, List, Included) :- partition(Goal, List, Included, _).
exclude(Goal, List, Excluded) :- partition(Goal, List, _, Excluded).

partition(_, [], [], []).
partition(Goal, [X|Xs], In, Out) :-
    ( call(Goal, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ), partition(Goal, Xs, Ins, Outs).

convlist(_, [], []).
convlist(Goal, [X|Xs], Converted) :-
    ( call(Goal, X, Y) -> Converted = [Y|Ys] ; Converted = Ys ), convlist(Goal, Xs, Ys).

% A merge sort. Of two items that compare as `=`, it keeps the first.
predsort(Compare, List, Sorted) :-
    must_be(list, List), may_be(list, Sorted), length(List, Length), sorted_front(Length, Compare, List, Found, []), Sorted = Found.

sorted_front(0, _, Rest, [], Rest) :- !.
sorted_front(1, _, [X|Rest], [X], Rest) :- !.
sorted_front(Length, Compare, List, Sorted, Rest) :-
    Half is Length//2, Other is Length-Half,
    sorted_front(Half, Compare, List, Left, Middle), sorted_front(Other, Compare, Middle, Right, Rest),
    merged(Left, Right, Compare, Sorted).

merged([], Ys, _, Ys) :- !.
merged(Xs, [], _, Xs) :- !.
merged([X|Xs], [Y|Ys], Compare, Merged) :-
    call(Compare, Order, X, Y), !,
    (   Order == (<) -> Merged = [X|Rest], merged(Xs, [Y|Ys], Compare, Rest)
    ;   Order == (>) -> Merged = [Y|Rest], merged([X|Xs], Ys, Compare, Rest)
    ;   Order == (=) -> merged([X|Xs], Ys, Compare, Merged)
    ).

% More on applying a goal
:- module('$apply', [maplist/6, maplist/7, foldl/7, partition/5, scanl/4, scanl/5, scanl/6, scanl/7]).
:- meta_predicate maplist(5, ?, ?, ?, ?, ?), maplist(6, ?, ?, ?, ?, ?, ?), foldl(6, ?, ?, ?, ?, ?, ?),
    partition(2, ?, ?, ?, ?), scanl(3, ?, ?, ?), scanl(4, ?, ?, ?, ?), scanl(5, ?, ?, ?, ?, ?), scanl(6, ?, ?, ?, ?, ?, ?).

maplist(_, [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es]) :- call(Goal, A, B, C, D, E), maplist(Goal, As, Bs, Cs, Ds, Es).

maplist(_, [], [], [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs]) :- call(Goal, A, B, C, D, E, F), maplist(Goal, As, Bs, Cs, Ds, Es, Fs).

foldl(_, [], [], [], [], End, End).
foldl(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds], Start, End) :- call(Goal, A, B, C, D, Start, Next), foldl(Goal, As, Bs, Cs, Ds, Next, End).

partition(_, [], [], [], []).
partition(Compare, [X|Xs], Less, Equal, Greater) :-
    call(Compare, X, Order), !,
    (   Order == (<) -> Less = [X|Rest], partition(Compare, Xs, Rest, Equal, Greater)
    ;   Order == (=) -> Equal = [X|Rest], partition(Compare, Xs, Less, Rest, Greater)
    ;   must_be(oneof([>]), Order), Greater = [X|Rest], partition(Compare, Xs, Less, Equal, Rest)
    ).

scanl(Goal, As, Start, [Start|Values]) :- scanned(As, Goal, Start, Values).
scanl(Goal, As, Bs, Start, [Start|Values]) :- scanned(As, Bs, Goal, Start, Values).
scanl(Goal, As, Bs, Cs, Start, [Start|Values]) :- scanned(As, Bs, Cs, Goal, Start, Values).
scanl(Goal, As, Bs, Cs, Ds, Start, [Start|Values]) :- scanned(As, Bs, Cs, Ds, Goal, Start, Values).

scanned([], _, _, []).
scanned([A|As], Goal, Last, [Next|Values]) :- call(Goal, A, Last, Next), scanned(As, Goal, Next, Values).

scanned([], [], _, _, []).
scanned([A|As], [B|Bs], Goal, Last, [Next|Values]) :- call(Goal, A, B, Last, Next), scanned(As, Bs, Goal, Next, Values).

scanned([], [], [], _, _, []).
scanned([A|As], [B|Bs], [C|Cs], Goal, Last, [Next|Values]) :- call(Goal, A, B, C, Last, Next), scanned(As, Bs, Cs, Goal, Next, Values).

scanned([], [], [], [], _, _, []).
scanned([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Last, [Next|Values]) :-
    call(Goal, A, B, C, D, Last, Next), scanned(As, Bs, Cs, Ds, Goal, Next, Values).

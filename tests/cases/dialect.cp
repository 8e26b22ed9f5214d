% Concurrent Prolog: heads that bind, and read-only views.

light(red).
%? light(_C?)
%= deadlocked
%? light(C?), light(C)
%= C = red
%= succeeded
%? _V = _X?, _V = red
%= deadlocked

pair(a, b, one).
pair(c, d, two).
%? pair(X, d, R)
%= X = c
%= R = two
%= succeeded
%? pair(_X, _X, _)
%= failed

% Only one of the rivals can take the token, on any number of workers.
take(Me, Me, 1).
take(Me, Other, 0) :- Me =\= Other | true.
race(0, 0).
race(N, Winners) :- N > 0, M is N-1, take(1, T, A), take(2, T, B), race(M, Rest), Winners is A+B+Rest.
%? race(20000, Winners)
%= Winners = 20000
%= succeeded

% A guard's bindings show only if its clause is chosen.
find(Key, node(Left, _), Value) :- find(Key, Left?, Value) | true.
find(Key, node(_, Right), Value) :- find(Key, Right?, Value) | true.
find(Key, leaf(Key, Value), Value).
%? find(b, node(leaf(a, 1), node(leaf(b, 2), leaf(c, 3))), V)
%= V = 2
%= succeeded

% An endless generator, which the last consumer stops.
from(_, [], Done) :- nonvar(Done).
from(N, [N|Ns], Done) :- var(Done), M is N+1, from(M, Ns, Done).
evens([], []).
evens([N|Ns], [N|Es]) :- N mod 2 =:= 0, evens(Ns?, Es).
evens([N|Ns], Es) :- N mod 2 =:= 1, evens(Ns?, Es).
front(0, _, [], done).
front(K, [X|Xs], [X|Ys], Done) :- K > 0, J is K-1, front(J, Xs?, Ys, Done).
%? from(1, _Ns, _Done), evens(_Ns?, _Es), front(3, _Es?, L, _Done)
%= L = [2,4,6]
%= succeeded

% On demand, it makes no number too many, wherever it stands.
%? from(1, _Ns, _Done), evens(_Ns?, _Es), front(3, _Es?, L, _Done)
%with --schedule demand --workers 1 --stats
%= L = [2,4,6]
%= succeeded
%err reductions: 18
%? front(3, _Es?, L, _Done), evens(_Ns?, _Es), from(1, _Ns, _Done)
%with --schedule demand --workers 1 --stats
%= L = [2,4,6]
%= succeeded
%err reductions: 18

% A view may end a clause.
relay(X, Y) :- known(X) | Y = X?.

%? relay(1, Y)
%= Y = 1
%= succeeded

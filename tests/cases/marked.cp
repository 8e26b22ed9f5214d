% With no attribute, a prime or a tell shows that this is Logix. A procedure's heads unify unless it has a tell.
append([X|Xs], Ys, [X|Zs']) :- append(Xs?, Ys, Zs').
append([], Ys, Ys).

first([X|_], Y) :- known(X) : Y = X.

colour(red) ; colour(green).

%? append([a], [b], L), first(L, X), colour(green)
%= L = [a,b]
%= X = a
%= succeeded

%? first(_L, _X)
%= deadlocked
%exit 3

% The magic series of length 80, in which each number says how often its position occurs.

:- include(fd).
:- initialization((main, halt)).

main :- magic(80, [First|_]), write(First), nl.

magic(N, Xs) :-
    length(Xs, N), Last is N-1, within(Xs, 0, Last), findall(I, between(0, Last, I), Positions),
    maplist(occurs(Xs), Positions, Xs), added(Xs, Sum), Sum #= N, smallest_first(Xs).

occurs(Xs, Value, Count) :- maplist(is_equal(Value), Xs, Truths), added(Truths, Sum), Sum #= Count.

% Backtracking: counts the knight's tours of a 5 by 5 board that start in a corner.

:- initialization((main, halt)).

main :- findall(x, tour(24, 1, 1, [11]), Tours), length(Tours, Count), write(Count), nl.

tour(0, _, _, _) :- !.
tour(Left, X, Y, Seen) :-
    jump(DX, DY),
    X1 is X+DX, X1 >= 1, X1 =< 5,
    Y1 is Y+DY, Y1 >= 1, Y1 =< 5,
    Square is 10*X1+Y1, absent(Seen, Square),
    Fewer is Left-1, tour(Fewer, X1, Y1, [Square|Seen]).

jump(1, 2).
jump(2, 1).
jump(2, -1).
jump(1, -2).
jump(-1, -2).
jump(-2, -1).
jump(-2, 1).
jump(-1, 2).

absent([], _).
absent([Other|Seen], Square) :- Other =\= Square, absent(Seen, Square).

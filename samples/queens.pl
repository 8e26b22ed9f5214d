% The search half of queens.par.

:- module(queens, [queens/3]).

% A board lists each row's column, last row first.
queens(N, First, Board) :- numlist(1, N, Columns), selectchk(First, Columns, Free), place(Free, [First], Board).

place([], Board, Board).
place([F|Fs], Placed, Board) :- select(Column, [F|Fs], Free), safe(Placed, Column, 1), place(Free, [Column|Placed], Board).

safe([], _, _).
safe([Other|Others], Column, Distance) :- abs(Column-Other) =\= Distance, Next is Distance+1, safe(Others, Column, Next).

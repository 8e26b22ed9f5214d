% The edit distance of two sequences, with a table for each pair of positions.

:- initialization((main, halt)).
:- table distance/3.

main :- distance(400, 400, D), write(D), nl.

distance(0, J, J) :- !.
distance(I, 0, I) :- !.
distance(I, J, D) :-
    H is I-1, K is J-1, distance(H, J, A), distance(I, K, B), distance(H, K, C),
    ( I*I mod 7 =:= J*J*J mod 5 -> Change = 0 ; Change = 1 ), D is min(min(A, B)+1, C+Change).

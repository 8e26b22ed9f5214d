% Heads that bind two variables at once: a goal gets both forks or neither, so just one is fed.

dine(Fed) :- eat(X, Y, a, a, A), eat(Y, Z, b, b, B), eat(Z, X, c, c, C), total(A?, B?, C?, Fed).

eat(Left, Right, Left, Right, 1).
eat(_, _, _, _, 0) :- otherwise | true.

total(A, B, C, Sum) :- Sum is A+B+C.

main.

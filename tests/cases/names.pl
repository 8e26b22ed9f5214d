% Names that generated Rust could confuse with its keywords, its functions, its own variables or each other,
% and clauses for which it has little or nothing to say.

%? own(1, 2, 3, 4, R)
%= R = 10
%= succeeded
own(W, Candidates, Mark, Level, Order) :- W < Candidates, !, Outcome is Mark+Level, Order is W+Candidates+Outcome.
own(_, _, _, _, none).

%? swapped(1, 2, R)
%= R = 2-1
%= succeeded
swapped(Self, Fn, none) :- Self > Fn.
swapped(Fn, Self, Self-Fn).

%? p(1, R)
%= R = [3,5]
%= succeeded
p(P_2, [Q_2, É]) :- q(P_2, Q_2), q(Q_2, É).
q(X, Y) :- Z = X, Y is Z+2.

% The step for what follows the call in `r/1` would have this name.
%? r(X)
%= X = 3
%= succeeded
r(X) :- q(1, X), r_1_after_q.
r_1_after_q.

%? stops(X)
%= X = b
%= succeeded
stops(X) :- X = a, fail, q(1, X).
stops(b).

%? parts(f(a), A)
%= A = 1
%= succeeded
parts(Term, Arity) :- functor(Term, _, Arity), arg(1, Term, _), _ is Arity+1, Term = f(_).

% The few names in which GNU Prolog differs, so that each model is written once.

:- if(current_prolog_flag(dialect, gprolog)).

within(Xs, Low, High) :- fd_domain(Xs, Low, High).
different(Xs) :- fd_all_different(Xs).
in_order(Xs) :- fd_labeling(Xs).
smallest_first(Xs) :- fd_labeling(Xs, [variable_method(ff)]).
least(Xs, Cost) :- fd_minimize(fd_labeling(Xs), Cost).
is_equal(X, Y, Truth) :- X #= Y #<=> Truth.

:- else.

:- use_module(library(clpfd)).

within(Xs, Low, High) :- ins(Xs, '..'(Low, High)).
different(Xs) :- all_different(Xs).
in_order(Xs) :- label(Xs).
smallest_first(Xs) :- labeling([ff], Xs).
least(Xs, Cost) :- once(labeling([min(Cost)], Xs)).
is_equal(X, Y, Truth) :- '#<==>'(X #= Y, Truth).

:- endif.

count_of(Goal, Count) :- findall(x, Goal, Xs), length(Xs, Count).

added([], 0).
added([X|Xs], X+Sum) :- added(Xs, Sum).

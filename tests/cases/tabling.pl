% Tables, indexes, and terms that change.

:- dynamic check/1, fact/2, calls/1, been/1, row/3, rule/2.
:- include(prolog/checking).

%? failures(Failures)
%= Failures = []
%= succeeded
%? wins(1)
%exit 4
%err negation

:- table reaches/2, even/1, odd/1, fib/2, shortest(_, _, min), longest(_, max), route(_, _, lattice(shorter/3)).
:- table wins/1, lonely/1, risky/1, counted/1, sum//1, shape/1, depth/2, enough/1.

edge(a, b, 1).
edge(b, c, 2).
edge(c, a, 1).
edge(a, c, 5).
edge(c, d, 1).

reaches(X, Y) :- reaches(X, Z), reaches(Z, Y).
reaches(X, Y) :- edge(X, Y, _).

even(0).
even(N) :- odd(M), M < 6, N is M+1.
odd(N) :- even(M), N is M+1.

fib(N, F) :- ( N < 2 -> F = N ; A is N-1, B is N-2, fib(A, G), fib(B, H), F is G+H ).
depth(0, 0).
depth(N, D) :- N > 0, M is N-1, depth(M, E), D is E+1.

shortest(X, Y, Cost) :- edge(X, Y, Cost).
shortest(X, Y, Cost) :- shortest(X, Z, Before), edge(Z, Y, Last), Cost is Before+Last.
longest(X, Cost) :- edge(X, _, Cost).

route(X, Y, [X, Y]) :- edge(X, Y, _).
route(X, Y, [X|Rest]) :- edge(X, Z, _), route(Z, Y, Rest).
shorter(A, B, C) :- length(A, M), length(B, N), ( M =< N -> C = A ; C = B ).

wins(X) :- Y is 3-X, \+ wins(Y).
lonely(X) :- member(X, [a, d]), \+ reaches(X, _).

risky(1).
risky(N) :- risky(1), ( fact(safe, N) -> true ; throw(unsafe) ).
enough(_) :- between(1, inf, _).
counted(X) :- assertz(calls(X)), member(X, [1, 2, 1]).

sum(N) --> sum(M), [+, K], { N is M+K }.
sum(N) --> [N].

shape(f(X, X)).
shape(f(_, _)).
shape(f(Y, Y)).
shape(1.5).
shape(100000000000000000000).

half(N, Half) :- Half is N/2.

sorted(Template, Goal, Expected) :- findall(Template, Goal, Found), msort(Found, Expected).

% Does random things to a dynamic predicate and to a list, which must stay alike.
agree(0, _) :- !.
agree(Steps, Rows) :-
    random_between(1, 10, Kind), Row = row(_, _, _), Row =.. [_|Args], maplist(argument(Kind), Args),
    (   Kind =< 3 -> assertz(Row), append(Rows, [Row], Next)
    ;   Kind == 4 -> asserta(Row), Next = [Row|Rows]
    ;   Kind == 5 -> ( append(Front, [Old|Back], Rows), \+ Old \= Row -> once(retract(Row)), append(Front, Back, Next) ; \+ retract(Row), Next = Rows )
    ;   findall(Row, member(Row, Rows), Expected), all(Row, Row, Expected), Next = Rows
    ),
    Left is Steps-1, agree(Left, Next).

argument(Kind, Term) :-
    random_between(1, 6, N), random_between(1, 3, M), Float is N/4,
    ( Kind > 4, maybe(0.4) -> true ; maybe(0.05) -> true ; random_member(Term, [N, at(N, M), at(N, _), [M, N], f(g(N)), Float, a]) ).

check(left_recursion) :- sorted(Y, reaches(a, Y), [a, b, c, d]), aggregate_all(count, reaches(_, _), 12), \+ reaches(d, _).
check(mutual_recursion) :- sorted(N, even(N), [0, 2, 4, 6]), sorted(N, odd(N), [1, 3, 5, 7]).
check(memo) :- fib(200, 280571172992510140037611932413038677189525).
check(deep) :- depth(30000, 30000).
check(minimum) :- sorted(Y-Cost, shortest(a, Y, Cost), [a-4, b-1, c-3, d-4]).
check(maximum) :- sorted(X-Cost, longest(X, Cost), [a-5, b-2, c-1]).
check(lattice) :- all(Route, route(a, d, Route), [[a, c, d]]).
check(grammar) :- all(N, phrase(sum(N), [1, +, 2, +, 3]), [6]).
check(variants) :- aggregate_all(count, shape(_), 4), shape(1.5), shape(100000000000000000000), aggregate_all(count, shape(f(1, _)), 2).
check(one_proof_of_a_ground_goal) :- all(x, enough(a), [x]).
check(stratified_negation) :- all(X, lonely(X), [d]).
check(negation_in_a_loop) :- throws(wins(1), permission_error(negate, incomplete_table, _)).
check(exception_leaves_no_table) :- catch(risky(_), unsafe, true), assertz(fact(safe, 2)), sorted(N, risky(N), [1, 2]).
check(computed_once) :-
    once(counted(_)), sorted(X, counted(X), [1, 2]), all(x, calls(_), [x]), abolish_all_tables, once(counted(_)), all(x, calls(_), [x, x]).
check(indexes_agree_with_a_list) :- set_random(seed(1)), agree(3000, []).
check(changes_during_a_call) :-
    forall(between(1, 100, N), assertz(been(at(N, 0)))), forall(between(1, 100, N), been(at(N, 0))),
    all(Y, ( been(at(7, Y)), assertz(been(at(7, 1))) ), [0]), all(Y, retract(been(at(7, Y))), [0, 1]), \+ been(at(7, _)).
check(setarg) :- T = f(1), ( setarg(1, T, 2), T == f(2), fail ; T == f(1) ).
check(nb_setarg) :- T = count(0), forall(between(1, 50000, _), ( arg(1, T, N), M is N+1, nb_setarg(1, T, M) )), T == count(50000).
check(nb_setarg_copies) :- T = f(_), ( numlist(1, 3, List), nb_setarg(1, T, List), fail ; numlist(1, 300000, _), T == f([1, 2, 3]) ).
check(globals) :- nb_setval(v, f(1)), ( b_setval(v, 2), b_getval(v, 2), fail ; nb_getval(v, f(1)) ), throws(nb_getval(none, _), existence_error(_, _)).
check(numbers_by_value) :- msort([3, 2.5, 1, 4.5, 1.0], [1.0, 1, 2.5, 3, 4.5]).
check(standard_numbers) :-
    setup_call_cleanup(set_prolog_flag(iso, true), ( half(4, X), Y is 4/2, msort([1, 2.5], Sorted) ), set_prolog_flag(iso, false)),
    X-Y-Sorted == 2.0-2.0-[2.5, 1], half(4, 2).
check(rules_that_change) :-
    assertz(( rule(N, big) :- N > 5 )), forall(between(6, 60, N), rule(N, big)), \+ rule(1, _), asserta(rule(_, any)), all(K, rule(7, K), [any, big]),
    retract(rule(_, any)), forall(between(6, 60, N), all(K, rule(N, K), [big])), retractall(rule(_, _)), \+ rule(7, _).

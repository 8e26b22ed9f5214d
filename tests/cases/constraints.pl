% Finite-domain constraints, and the attributed variables beneath them.

:- use_module(library(clpfd)).
:- dynamic check/1.
:- include(prolog/checking).
:- include(prolog/models).

%? failures(Failures)
%= Failures = []
%= succeeded
%? wrong_models(1, 1500, Wrong)
%= Wrong = []
%= succeeded

factorial(0, 1).
factorial(N, F) :- N #> 0, M #= N-1, F #= N*G, factorial(M, G).

count_down(0) :- !.
count_down(N) :- M #= N-1, count_down(M).

queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs).
safe([]).
safe([Q|Qs]) :- foldl(apart(Q), Qs, 1, _), safe(Qs).
apart(Q, Other, D, Next) :- Q #\= Other, abs(Q-Other) #\= D, Next #= D+1.

colour:attr_unify_hook(Allowed, Value) :- memberchk(Value, Allowed).

check(plain_arithmetic) :- X #= 2^100+1, X =:= 2^100+1, 7 #= Y+3, Y == 4, count_down(300000).
check(both_ways) :- factorial(25, F), F == 15511210043330985984000000, once(factorial(N, 720)), N == 6.
check(big_domains) :- Low is 10^30, High is Low+2, X in Low..High, X #\= Low+1, all(X, label([X]), [Low, High]).
check(inspections) :- X in 1..3\/7..9, fd_var(X), fd_inf(X, 1), fd_sup(X, 9), fd_size(X, 6), fd_dom(X, 1..3\/7..9), \+ fd_var(_).
check(unbounded) :- X #> 3, fd_sup(X, sup), fd_size(X, sup), fd_dom(_, inf..sup), fd_dom(5, 5..5).
check(endless_creep_ends) :- \+ ( X #> Y, Y #> X, X in 0..1000 ), ( A #> B, B #> A, A #> 0 -> true ; true ).
check(queens) :- aggregate_all(count, ( queens(8, Qs), labeling([ff], Qs) ), 92).
check(distinct_prunes) :- \+ ( length(Xs, 3), Xs ins 1..2, all_distinct(Xs) ), [A, B] ins 1..2, C in 1..3, all_distinct([A, B, C]), C == 3.
check(reified) :- X in 1..5, B #<==> (X #> 3), var(B), X #< 3, B == 0, Y #= 4 #<==> T, T = 1, Y == 4.
check(orders) :- X in 1..3, all(X, labeling([down], [X]), [3, 2, 1]), all(X, indomain(X), [1, 2, 3]).
check(optimum) :- [X, Y] ins 0..9, X+2*Y #=< 14, 3*X #>= Y, once(labeling([max(3*X+4*Y), min(X)], [X, Y])), X-Y == 8-3.
check(zcompare) :- zcompare(O, 1, 2), O == (<), zcompare(P, X, 0), X #> 0, P == (>), zcompare(=, Y, 4), Y == 4.
check(chain) :- Xs = [_, _, _], Xs ins 1..3, chain(Xs, #<), Xs == [1, 2, 3].
check(lex_chain) :- [A, B] ins 0..1, all([A, B], ( lex_chain([[1, 0], [A, B]]), label([A, B]) ), [[1, 0], [1, 1]]).
check(automaton) :-
    length(Xs, 3), automaton(Xs, [source(a), sink(b)], [arc(a, 0, a), arc(a, 1, b), arc(b, 1, b)]),
    all(Xs, label(Xs), [[0, 0, 1], [0, 1, 1], [1, 1, 1]]).
check(serialized) :- [A, B] ins 0..2, serialized([A, B], [2, 1]), all(A-B, label([A, B]), [0-2, 1-0, 2-0, 2-1]).
check(disjoint2) :- X in 0..3, disjoint2([r(X, 2, 0, 1), r(1, 1, 0, 1)]), all(X, label([X]), [2, 3]).
check(copies) :- X #> Y, Y in 1..5, copy_term(X-Y, A-B), B = 4, fd_inf(A, 5), fd_inf(X, 2).
check(solutions_keep_constraints) :- findall(X, X in 1..3, [Y]), fd_dom(Y, 1..3).
check(with_freeze) :- X in 1..2, freeze(X, Seen = X), X #> 1, Seen == 2.
check(with_dif) :- X in 1..3, dif(X, 2), all(X, label([X]), [1, 3]).
check(with_when) :- when(ground(X+Y), Sum is X+Y), X #= Y+1, Y = 1, Sum == 3.
check(undone) :- X in 1..5, ( X #> 3, fail ; catch(( X #< 2, throw(up) ), up, true) ), fd_dom(X, 1..5).
check(survives_collections) :- X in 1..9, Y #= X*2, forall(between(1, 20, _), numlist(1, 50000, _)), numlist(1, 500000, _), X = 4, Y == 8.
check(not_an_integer) :- throws(( X in 1..3, X = a ), type_error(integer, a)), throws(_ #= 1.5, _), throws(_ #= foo, _).
check(bad_domain) :- throws(_ in a..3, domain_error(clpfd_domain, _)), throws(_ in _, instantiation_error).
check(bad_labeling) :- throws(( X #> 0, label([X]) ), instantiation_error), throws(labeling([quickly], []), domain_error(_, quickly)).
check(own_attributes) :- put_attr(X, colour, [red]), attvar(X), get_attr(X, colour, [red]), \+ X = blue, \+ \+ X = red, del_attr(X, colour), X = blue.
check(frozen_goals_are_copied) :- freeze(X, fail), copy_term(X, Y), \+ Y = 1, copy_term_nat(X, Z), Z = 1, dif(A, 1), copy_term(A, B, [dif(C, 1)]), B == C.

%? X #> 2
%= X in 3..sup
%= succeeded
%? X in 1..5, X #\= 3
%= X in 1..2\/4..5
%= succeeded
%? maplist(#\=(7), [_, 7, _])
%= failed
%? call(N^(N #>= 3), X)
%= N = X
%= X in 3..sup
%= succeeded
%? maplist(\N^(N #>= 3), [A, B])
%= A in 3..sup
%= B in 3..sup
%= succeeded
%? maplist(Least+\N^(N #>= Least), [A, B])
%= B#>=Least
%= A#>=Least
%= succeeded
%? dif(X, a), freeze(Y, true)
%= dif(X,a)
%= freeze(Y,true)
%= succeeded

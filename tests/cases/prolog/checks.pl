% Each check must succeed, both as compiled code and as a dynamic clause.

all(Template, Goal, Expected) :- findall(Template, Goal, Found), Found =@= Expected.
throws(Goal, Formal) :- catch(( Goal, fail ), error(Found, _), true), subsumes_term(Formal, Found).
written(Goal, Text) :- with_output_to(atom(Found), Goal), Found == Text.
is_determinate(Goal) :- call_cleanup(Goal, Done = true), ( Done == true -> true ; !, fail ).

digit(1).
digit(2).
digit(3).

first(X) :- digit(X), !.
cut_in_branch(X) :- ( digit(X), X > 1, ! ; X = none ).
cut_in_branch(later).
cut_in_condition(X) :- ( digit(X), !, X > 1 -> true ; X = else ).
cut_in_then(X-Y) :- digit(X), ( X > 1 -> digit(Y), ! ; Y = 0 ).
soft(Goal, Y) :- ( Goal *-> Y = some ; Y = none ).
run(Goal) :- digit(_), Goal.

sign(N, negative) :- N < 0.
sign(0, zero).
sign(N, positive) :- N > 0.

larger(X, Y, X) :- X >= Y.
larger(X, Y, Y) :- X < Y.

shape(f(X, X), same).
shape([X, g(X, Y)|Y], list).
shape(1.5, float).
shape(100000000000000000000, big).

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).

only_a(a) :- !.
only_a(other).

greeting --> [hello], who, !, ( "!" -> [] ; [] ).
who --> [world] | [you], \+ [too].
digits([D|Ds]) --> [D], { code_type(D, digit) }, !, digits(Ds).
digits([]) --> [].
peek(X), [X] --> [X].

:- block sum(-, ?, -), sum(?, -, -), sum(-, -, ?).
sum(A, B, C) :- plus(A, B, C).

check(cut) :- all(X, first(X), [1]), all(X, cut_in_branch(X), [2]), all(X, cut_in_then(X), [1-0, 2-1]).
check(opaque_cut) :-
    all(X, cut_in_condition(X), [else]), all(x, run(!), [x, x, x]), all(X, ( digit(X), \+ ( !, fail ) ), [1, 2, 3]),
    all(X, ( digit(X), call(!) ), [1, 2, 3]), all(X, ( G = !, digit(X), G ), [1, 2, 3]).
check(soft_cut) :- all(X-Y, soft(digit(X), Y), [1-some, 2-some, 3-some]), all(Y, soft(fail, Y), [none]).
check(control) :- once(digit(X)), X == 1, ignore(fail), forall(digit(Y), Y > 0), \+ forall(digit(Y), Y > 1), a \= b.
check(bad_goals) :-
    throws(call(( fail, 1 )), type_error(callable, ( fail, 1 ))), throws(call(_), instantiation_error),
    G =.. [nowhere, 1], throws(G, existence_error(procedure, nowhere/1)).
check(determinism) :-
    is_determinate(join([1, 2], [3], _)), is_determinate(member(_, [a])), \+ is_determinate(digit(_)),
    is_determinate(between(1, 1, _)), is_determinate(maplist(succ, [1], _)), is_determinate(catch(true, _, true)).
check(tests_choose) :-
    all(S, sign(-1, S), [negative]), all(S, sign(0, S), [zero]), all(S, sign(0.5, S), [positive]),
    all(M, larger(1, 2, M), [2]), all(M, larger(2+1, 2, M), [2+1]), throws(sign(_, _), instantiation_error).
check(heads) :-
    all(T-K, shape(T, K), [f(A, A)-same, [B, g(B, C)|C]-list, 1.5-float, 100000000000000000000-big]),
    shape([1, g(X, [])], list), X == 1, \+ shape(f(1, 2), _), Big is 10^20, shape(Big, big).
check(both_ways) :- all(Xs-Ys, join(Xs, Ys, [1, 2]), [[]-[1, 2], [1]-[2], [1, 2]-[]]).
check(undone) :- ( X = f(Y), Y = 1, fail ; var(X), var(Y) ), \+ \+ Z = 1, var(Z).
check(catch) :-
    catch(( X = 1, throw(ball(X)) ), ball(Y), true), var(X), Y == 1,
    catch(catch(throw(a), b, fail), a, true),
    catch(( catch(digit(Z), _, fail), Z > 1, throw(late) ), late, true),
    all(D, catch(digit(D), _, fail), [1, 2, 3]),
    catch(findall(_, throw(inside), _), inside, true), all(E, digit(E), [1, 2, 3]).
check(cleanup) :-
    written(( call_cleanup(digit(_), write(done)), write(cut), !, write(after) ), cutdoneafter),
    written(\+ call_cleanup(digit(_), write(done)) ; true, done),
    written(catch(setup_call_cleanup(write(a), throw(x), write(b)), x, write(c)), abc).
check(arithmetic) :-
    X is 2**3, X == 8.0, Y is 2^100, Y =:= 1 << 100, Z is 7/2, Z == 3.5, -3 =:= -7//2, 1 =:= -7 mod 2, 97 =:= "a",
    Top is 4611686018427387903+1, Top-1 =:= 4611686018427387903, E = 1+2, 6 is E*2,
    throws(_ is 1/0, evaluation_error(zero_divisor)), throws(_ is foo+1, type_error(evaluable, foo/0)),
    throws(_ is 1.0 mod 2, type_error(integer, 1.0)), throws(_ < 1, instantiation_error).
check(inspection) :-
    functor(f(a, b), Name, Arity), Name/Arity == f/2, functor(T, g, 40), arg(40, T, end), T =.. [g|Args], last(Args, end),
    functor(L, '.', 2), L = [_|_], \+ arg(3, f(a, b), _), throws(functor(_, _, 1), instantiation_error),
    throws(arg(x, f(a), _), type_error(integer, x)), copy_term(f(X, Y, X), Copy), Copy =@= f(A, _, A),
    term_variables(g(Y, X, Y), Variables), Variables == [Y, X].
check(order) :-
    msort([b, f(x), 2, 3.5, V, "a", g(a, b), a], Sorted), Sorted == [V, 2, 3.5, a, b, f(x), [97], g(a, b)],
    sort([c, a, c], [a, c]), keysort([b-1, a-2, b-0], [a-2, b-1, b-0]), sort(0, @>=, [1, 2, 2], [2, 2, 1]),
    predsort(compare, [3, 1, 3], [1, 3]), compare(<, 1, a), f(V) \== f(_), throws(sort(a, _), type_error(list, a)).
check(cycles) :-
    \+ unify_with_occurs_check(X, f(X)), A = f(A), B = f(B), A = B, A == B, copy_term(A, C), cyclic_term(C),
    L = [1|L], \+ is_list(L), throws(length(L, _), type_error(list, _)).
check(text) :-
    all(A+B, atom_concat(A, B, ab), [''+ab, a+b, ab+'']), all(P, sub_atom(abab, P, _, _, ab), [0, 2]),
    all(S, sub_atom(abc, _, 2, _, S), [ab, bc]), atom_chars(abc, [a|Rest]), Rest == [b, c], atom_length('tűz', 3),
    number_codes(N, " 12"), N == 12, atom_to_term('p(X, Y, X)', T, Names), T-Names =@= p(X, Y, X)-['X' = X, 'Y' = Y].
check(solutions) :-
    Pairs = [1-a, 2-b, 3-a],
    all(K-Vs, bagof(V, member(V-K, Pairs), Vs), [a-[1, 3], b-[2]]), setof(K, V^member(V-K, Pairs), [a, b]),
    \+ bagof(_, fail, _), all(L, bagof(X, ( X = Y ; X = Z ; Y = 1 ), L), [[_, _], [_]]), var(Y), var(Z),
    aggregate_all(count, digit(_), 3), aggregate_all(max(D), digit(D), 3), aggregate_all(sum(D), digit(D), 6).
check(writing) :-
    written(writeq(['A', 'b c', - 1, 1-2, -(-a), {x}, "a", f(:-), (a :- b, c)]), '[\'A\',\'b c\',- 1,1-2,- -a,{x},[97],f(:-),(a:-b,c)]'),
    written(write_term('$VAR'(27)+x, [numbervars(true), ignore_ops(true)]), '+(B1,x)'),
    written(write_term(f(X), [variable_names(['Y' = X])]), 'f(Y)'), written(format("~a~t~6|~2f", [ab, 1]), 'ab    1.00').
check(grammar) :-
    phrase(greeting, [hello, world]), \+ phrase(greeting, [hello, you, too], _), phrase(digits(Ds), "12a", Rest),
    Ds-Rest == "12"-"a", phrase(( peek(X), [Y] ; [] ), [z]), X-Y == z-z, throws(phrase(1, []), type_error(callable, 1)).
check(freeze) :-
    freeze(X, Y = woken), var(Y), X = 1, Y == woken,
    freeze(A, digit(B)), A = go, B > 2, freeze(C, D is C+1), freeze(E, true), C = E, E = 1, 4 is D*2,
    written(( freeze(F, write(a)), freeze(F, write(b)), F = 1, write(c) ), abc), \+ ( freeze(G, fail), atom_length(a, G) ).
check(dif) :-
    dif(X, a), \+ X = a, all(X, only_a(X), [other]), ( X = a -> fail ; true ), memberchk(X, [a, b]), X == b,
    dif(f(A, B), f(C, D)), A = C, \+ B = D, B = 1, D = 2, dif(P, Q), \+ ( P = R, R = Q ).
check(when) :-
    when(( ground(X+Y) ; ?=(A, B) ), Z = now), X = 1, var(Z), A = B, Z == now, var(Y),
    sum(1, N, M), var(M), N = 2, M == 3, throws(when(x, true), domain_error(_, x)).
check(lambdas) :-
    maplist(\X^Y^(Y is 2*X), [1, 2], [2, 4]), foldl(\A^B^C^(C is A+B), [1, 2, 3], 0, 6),
    maplist(Same+\Item^(Item = Same), [U, W]), U == W, call(P^(P = 1), Q), P-Q == 1-1, include(\Z^digit(Z), [0, 1], [1]).
check(lists) :-
    nth1(2, [a, b], b), all(I, nth0(I, [a, b, a], a), [0, 2]), reverse(R, [1, 2]), R == [2, 1], numlist(1, 3, [1, 2, 3]),
    all(P, permutation([1, 2], P), [[1, 2], [2, 1]]), flatten([a, [b, []], c], [a, b, c]), list_to_set([b, a, b], [b, a]),
    transpose([[1, 2], [3, 4]], [[1, 3], [2, 4]]), ord_union([a, c], [b, c], [a, b, c]), length(L, N), N == 2, !, L = [_, _].
check(maps) :-
    findall(K-K, ( between(1, 200, I), K is I*37 mod 211 ), Pairs), list_to_assoc(Pairs, Map),
    forall(member(K-V, Pairs), get_assoc(K, Map, V)), msort(Pairs, Sorted), assoc_to_list(Map, Sorted).
check(globals) :-
    nb_setval(kept, 1), ( nb_setval(kept, 2), b_setval(undone, 1), fail ; nb_getval(kept, 2) ),
    b_setval(undone, 2), \+ \+ b_setval(undone, 3), b_getval(undone, 2).

failures(Names) :- findall(Name, ( name_of(Name), \+ catch(check(Name), Ball, ( print(Ball), nl, fail )) ), Names).

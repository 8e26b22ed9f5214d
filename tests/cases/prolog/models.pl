% Random small models. Each must have just the solutions that trying every value finds.

wrong_models(From, To, Wrong) :- findall(Seed-Goals, ( between(From, To, Seed), is_wrong(Seed, Goals) ), Wrong).

is_wrong(Seed, Goals) :-
    set_random(seed(Seed)), random_between(2, 4, Count), length(Vars, Count), maplist(values, Vars, Values),
    random_between(1, 3, Size), length(Constraints, Size), maplist(constraint(Vars), Constraints),
    findall(Vars, ( maplist(member, Vars, Values), maplist(holds, Constraints) ), Expected),
    maplist(domain_goal, Vars, Values, Domains), append(Domains, Constraints, Ordered), random_permutation(Ordered, Goals),
    maplist(random_member, Options, [[leftmost, ff, ffc, min, max], [up, down], [step, enum, bisect]]),
    \+ (   findall(Vars, ( maplist(call, Goals), labeling(Options, Vars) ), Found), msort(Found, Expected),
           findall(Copy, ( maplist(call, Goals), copy_term(Vars, Copy, Left), maplist(call, Left), label(Copy) ), Expected),
           findall(Vars, ( maplist(call, Goals), maplist(member, Vars, Values) ), Expected),
           Vars = [X, Y|_], findall(Vars, ( maplist(call, Goals), X = Y, label(Vars) ), Joined),
           findall(Vars, ( member(Vars, Expected), X == Y ), Joined),
           findall(Cost, ( maplist(call, Goals), labeling([min(X-2*Y)], Vars), Cost is X-2*Y ), Costs),
           findall(Cost, ( member(Vars, Expected), Cost is X-2*Y ), Unsorted), msort(Unsorted, Costs) ).

% Some lie about the limits of a machine's integers.
values(_, Values) :-
    random_member(Base, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, -3, 200, 3037000499, 4611686018427387902, 9223372036854775806, -9223372036854775808]),
    findall(Value, ( member(Offset, [-3, -2, -1, 0, 1, 2, 3, 4, 70]), ( Offset == 1 -> true ; maybe(0.6) ), Value is Base+Offset ), Values).

domain_goal(Var, [First|Values], Var in Domain) :- foldl([Value, Others, Others\/Value]>>true, Values, First, Domain).

constraint(Vars, Constraint) :- ( maybe(0.6) -> formula(2, Vars, Constraint) ; random_between(1, 9, Kind), global(Kind, Vars, Constraint) ).

global(1, Vars, all_different(Vars)).
global(2, Vars, all_distinct(Vars)).
global(3, [Var|Vars], sum(Vars, Relation, Var)) :- relation(Relation, _, random).
global(4, Vars, scalar_product(Factors, Vars, Relation, Total)) :- maplist(small, Vars, Factors), small(_, Total), relation(Relation, _, random).
global(5, [Index|Vars], element(Index, Items, Item)) :- length(Items, 3), maplist(leaf(Vars), [Item|Items]).
global(6, [X, Y|_], tuples_in([[X, Y]], Rows)) :- findall([A, B], ( between(1, 12, _), small(_, A), small(_, B) ), Rows).
global(7, [Count|Vars], global_cardinality(Vars, [0-_, 1-Count, 2-_])).
global(8, Vars, circuit(Vars)).
global(9, Vars, cumulative(Tasks, [limit(2)])) :-
    maplist([Start, task(Start, Length, _, Use, _)]>>( random_between(1, 3, Length), random_between(1, 2, Use) ), Vars, Tasks).

formula(Depth, Vars, Formula) :-
    Inner is Depth-1,
    (   ( Depth == 0 ; maybe(0.6) )
    ->  relation(Name, _, random), expression(2, Vars, Left), expression(1, Vars, Right), Formula =.. [Name, Left, Right]
    ;   maybe(0.15) -> random_member(Var, Vars), Formula = (Var in -1..0\/2..sup)
    ;   maybe(0.2) -> formula(Inner, Vars, Part), Formula = (#\ Part)
    ;   random_member(Name, [#/\, #\/, #==>, #<==, #<==>, #\]), formula(Inner, Vars, Left), formula(Inner, Vars, Right), Formula =.. [Name, Left, Right]
    ).

expression(Depth, Vars, Expression) :-
    Inner is Depth-1,
    (   ( Depth == 0 ; maybe(0.4) ) -> leaf(Vars, Expression)
    ;   maybe(0.25) -> expression(Inner, Vars, Part), random_member(Expression, [-Part, abs(Part), Part^2, Part^3])
    ;   random_member(Name, [+, -, +, -, *, *, //, div, mod, rem, min, max]),
        expression(Inner, Vars, Left), expression(Inner, Vars, Right), Expression =.. [Name, Left, Right]
    ).

leaf(Vars, Leaf) :- ( maybe(0.7) -> random_member(Leaf, Vars) ; small(_, Leaf) ).
small(_, N) :- random_between(-3, 4, N).

relation(Name, Test, How) :-
    Pairs = [(#=)-(=:=), (#\=)-(=\=), (#<)-(<), (#=<)-(=<), (#>)-(>), (#>=)-(>=)],
    ( How == random -> random_member(Name-Test, Pairs) ; memberchk(Name-Test, Pairs) ).

holds(#\ A) :- !, \+ holds(A).
holds(A #/\ B) :- !, holds(A), holds(B).
holds(A #\/ B) :- !, \+ holds(#\ A #/\ #\ B).
holds(A #==> B) :- !, holds(#\ A #\/ B).
holds(A #<== B) :- !, holds(B #==> A).
holds(A #<==> B) :- !, holds(A #==> B), holds(B #==> A).
holds(A #\ B) :- !, \+ holds(A #<==> B).
holds(N in _) :- !, N >= -1, N \== 1.
holds(all_different(Ns)) :- !, is_set(Ns).
holds(all_distinct(Ns)) :- !, is_set(Ns).
holds(sum(Ns, Name, Total)) :- !, sum_list(Ns, Sum), compares(Name, Sum, Total).
holds(scalar_product(Factors, Ns, Name, Total)) :- !, foldl([F, N, S, S+F*N]>>true, Factors, Ns, 0, Sum), compares(Name, Sum, Total).
holds(element(Index, Items, Item)) :- !, between(1, 3, Index), nth1(Index, Items, Item).
holds(tuples_in([Row], Rows)) :- !, memberchk(Row, Rows).
holds(global_cardinality(Ns, [_, 1-Count, _])) :- !, subtract(Ns, [0, 1, 2], []), include(==(1), Ns, Ones), length(Ones, Count).
holds(circuit(Ns)) :- !, length(Ns, Count), numlist(1, Count, All), msort(Ns, All), foldl(visit(Ns), Tour, All, 1, 1), is_set(Tour).
holds(cumulative(Tasks, _)) :- !,
    \+ (   member(task(Time, _, _, _, _), Tasks),
           aggregate_all(sum(Use), ( member(task(Start, Length, _, Use, _), Tasks), Start =< Time, Time < Start+Length ), Load), Load > 2 ).
holds(Goal) :- Goal =.. [Name, Left, Right], compares(Name, Left, Right).

visit(Ns, Next, _, Here, Next) :- nth1(Here, Ns, Next).

% A relation with a side that has no value is false.
compares(Name, Left, Right) :- relation(Name, Test, given), catch(call(Test, Left, Right), error(evaluation_error(_), _), fail).

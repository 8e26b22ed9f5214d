% Aggregates
:- module('$aggregate', [aggregate/3, aggregate/4, aggregate_all/4, foreach/2, '$aggregate_items'/3]).
:- meta_predicate aggregate(?, ^, -), aggregate(?, ?, ^, -), aggregate_all(?, ?, 0, -), foreach(0, 0).

aggregate(Operation, Goal, Result) :- template(Operation, Template), bagof(Template, Goal, Items), result(Operation, Items, Result).

aggregate(Operation, Discriminator, Goal, Result) :-
    template(Operation, Template), setof(Discriminator-Template, Goal, Pairs), pairs_values(Pairs, Items), result(Operation, Items, Result).

aggregate_all(Operation, Discriminator, Goal, Result) :-
    template(Operation, Template), findall(Discriminator-Template, Goal, All), sort(All, Pairs), pairs_values(Pairs, Items),
    result(Operation, Items, Result).

% An operation is its own template. A structure of operations, such as `r(count, max(X))`, does them all.
template(Operation, Operation) :-
    must_be(callable, Operation),
    (   is_simple(Operation) -> true
    ;   Operation =.. [_, First|Rest], forall(member(Part, [First|Rest]), ( nonvar(Part), is_simple(Part) )) -> true
    ;   type_error(aggregate_template, Operation)
    ).

is_simple(Operation) :- memberchk(Operation, [count, count(_), sum(_), max(_), min(_), max(_, _), min(_, _), bag(_), set(_)]).

'$aggregate_items'(Operation, Items, Result) :- template(Operation, _), result(Operation, Items, Result).

result(Operation, Items, Result) :-
    (   is_simple(Operation) -> functor(Operation, Name, Arity), functor(Fresh, Name, Arity), aggregate_all(Fresh, member(Fresh, Items), Result)
    ;   Operation =.. [Name|Parts], part_results(Parts, 1, Items, Results), Result =.. [Name|Results]
    ).

part_results([], _, _, []).
part_results([Part|Parts], N, Items, [Result|Results]) :-
    maplist(arg(N), Items, Own), result(Part, Own, Result), M is N+1, part_results(Parts, M, Items, Results).

% The goal's other variables are shared among all its instances.
foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Own-Goal, All), append(Own, Shared, All),
    copy_term_nat(Own-Shared-Goal, Template), findall(Own, Generator, Solutions), each_instance(Solutions, Shared, Template).

each_instance([], _, _).
each_instance([Values|Solutions], Shared, Template) :-
    copy_term_nat(Template, Values-Shared-Goal), call(Goal), each_instance(Solutions, Shared, Template).

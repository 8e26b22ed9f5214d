% All solutions
:- module(system, [findall/3, findall/4, bagof/3, setof/3, aggregate_all/3]).
:- meta_predicate findall(?, 0, -), findall(?, 0, -, ?), bagof(?, ^, -), setof(?, ^, -), aggregate_all(?, 0, -).
:- native(('$open_bag'/1, '$gather'/2, '$close_bag'/3)).

findall(Template, Goal, List) :- may_be(list, List), findall(Template, Goal, List, []).

findall(Template, Goal, List, Tail) :-
    '$open_bag'(Bag), ( call(Goal), '$gather'(Bag, Template), gather_goals(Bag, Template) ; '$close_bag'(Bag, List, Tail) ).

gather_goals(Bag, Template) :- copy_term(Template, Copy, Goals), '$gather'(Bag, '$constrained'(Copy, Goals)).

setof(Template, Goal, Set) :- may_be(list, Set), bagof(Template, Goal, List), sort(List, Set).

bagof(Template, Quantified, List) :-
    may_be(list, List),
    unquantified(Quantified, user, Goal, Bound),
    term_variables(Template-Bound, Hidden),
    term_variables(Hidden-Goal, All),
    append(Hidden, Free, All),
    (   Free == [] -> findall(Template, Goal, List), List \== []
    ;   findall(Free-Template, Goal, Pairs),
        aligned(Pairs, _),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-List, Groups)
    ).

unquantified(Term, Outer, Goal, Bound) :-
    strip_module(Outer:Term, Module, Plain),
    (   nonvar(Plain), Plain = Variables^Inner -> Bound = Variables-Others, unquantified(Inner, Module, Goal, Others)
    ;   Goal = Module:Plain, Bound = []
    ).

% All witnesses take their variables from one list, so those that are variants become identical.
aligned([], _).
aligned([Witness-_|Pairs], Shared) :-
    term_variables(Witness, Variables), append(Variables, _, Shared), aligned(Pairs, Shared).

% A structure of operations, such as `r(count, max(X))`, does them all.
aggregate_all(Operation, Goal, Result) :-
    compound(Operation), Operation =.. [Name, First|_], \+ memberchk(Name, [count, sum, max, min, bag, set]),
    callable(First), functor(First, Kind, _), memberchk(Kind, [count, sum, max, min, bag, set]), !,
    findall(Operation, Goal, Items), call('$aggregate_items', Operation, Items, Result).
aggregate_all(Operation, Goal, Result) :-
    must_be(callable, Operation),
    (   Operation == count -> findall([], Goal, Items)
    ;   Operation = max(Key, Witness) -> findall(Key-Witness, Goal, Items)
    ;   Operation = min(Key, Witness) -> findall(Key-Witness, Goal, Items)
    ;   Operation =.. [Name, Item], memberchk(Name, [count, sum, max, min, bag, set]) -> findall(Item, Goal, Items)
    ;   domain_error(aggregate, Operation)
    ),
    aggregated(Operation, Items, Result).

aggregated(count, Items, Count) :- length(Items, Count).
aggregated(count(_), Items, Count) :- length(Items, Count).
aggregated(sum(_), Items, Sum) :- sum_list(Items, Sum).
aggregated(bag(_), Items, Items).
aggregated(set(_), Items, Set) :- sort(Items, Set).
aggregated(max(_), Items, Max) :- max_list(Items, Max).
aggregated(min(_), Items, Min) :- min_list(Items, Min).
aggregated(max(_, _), Items, max(Key, Witness)) :- valued(Items, Pairs), sort(1, @>=, Pairs, [_-(Key-Witness)|_]).
aggregated(min(_, _), Items, min(Key, Witness)) :- valued(Items, Pairs), sort(1, @=<, Pairs, [_-(Key-Witness)|_]).

valued([], []).
valued([Expression-Witness|Items], [Order-(Key-Witness)|Pairs]) :-
    Key is Expression, Order is float(Key), valued(Items, Pairs).

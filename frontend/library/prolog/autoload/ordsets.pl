% More on ordered sets
:- module('$ordsets', [is_ordset/1, ord_empty/1, ord_seteq/2, ord_insert/3, ord_selectchk/3, ord_intersect/2, ord_disjoint/2,
    ord_intersect/3, ord_intersection/2, ord_intersection/4, ord_union/2, ord_union/4, ord_symdiff/3]).

is_ordset(Term) :- is_list(Term), sort(Term, Sorted), Sorted == Term.
ord_empty([]).
ord_seteq(One, Other) :- One == Other.
ord_insert(Set, X, Larger) :- ord_add_element(Set, X, Larger).

% The element is found by unifying, so it may be a key with an unknown value.
ord_selectchk(X, Set, Rest) :-
    ( var(Set) -> \+ ord_memberchk(X, Rest), ord_add_element(Rest, X, Set) ; selectchk(X, Set, Others), Rest = Others ).

ord_intersect([X|Xs], [Y|Ys]) :- ( X @< Y -> ord_intersect(Xs, [Y|Ys]) ; X == Y -> true ; ord_intersect([X|Xs], Ys) ).
ord_disjoint(Xs, Ys) :- \+ ord_intersect(Xs, Ys).
ord_intersect(Xs, Ys, Both) :- ord_intersection(Xs, Ys, Both).

ord_intersection([], []).
ord_intersection([First|Sets], Common) :- foldl(ord_intersection, Sets, First, Common).

ord_intersection(Xs, Ys, Both, New) :- ord_intersection(Xs, Ys, Both), ord_subtract(Ys, Xs, New).
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(Xs, Ys, Union, New) :- ord_union(Xs, Ys, Union), ord_subtract(Ys, Xs, New).
ord_symdiff(Xs, Ys, Either) :- ord_subtract(Xs, Ys, Left), ord_subtract(Ys, Xs, Right), ord_union(Left, Right, Either).

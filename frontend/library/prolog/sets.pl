% Ordered sets and maps
:- module(library, [list_to_ord_set/2, ord_memberchk/2, ord_add_element/3, ord_del_element/3, ord_union/3,
    ord_subtract/3, ord_intersection/3, ord_subset/2, empty_assoc/1, get_assoc/3, put_assoc/4, list_to_assoc/2,
    assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2]).

list_to_ord_set(List, Set) :- sort(List, Set).
ord_memberchk(X, [Y|Set]) :- ( X @> Y -> ord_memberchk(X, Set) ; X == Y ).
ord_add_element(Set, X, Larger) :- ord_union(Set, [X], Larger).
ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).
ord_union(Xs, Ys, Set) :- combined(Xs, Ys, keep, keep, keep, Set).
ord_subtract(Xs, Ys, Set) :- combined(Xs, Ys, keep, drop, drop, Set).
ord_intersection(Xs, Ys, Set) :- combined(Xs, Ys, drop, keep, drop, Set).
ord_subset(Xs, Ys) :- ord_subtract(Xs, Ys, []).

% The flags are for what is only on the left, what is in both, and what is only on the right.
combined([], Ys, _, _, Right, Set) :- !, ( Right == keep -> Set = Ys ; Set = [] ).
combined(Xs, [], Left, _, _, Set) :- !, ( Left == keep -> Set = Xs ; Set = [] ).
combined([X|Xs], [Y|Ys], Left, Both, Right, Set) :-
    (   X @< Y -> kept(Left, X, Set, Rest), combined(Xs, [Y|Ys], Left, Both, Right, Rest)
    ;   X == Y -> kept(Both, X, Set, Rest), combined(Xs, Ys, Left, Both, Right, Rest)
    ;   kept(Right, Y, Set, Rest), combined([X|Xs], Ys, Left, Both, Right, Rest)
    ).

kept(keep, X, [X|Rest], Rest).
kept(drop, _, Rest, Rest).

% A map is an AA tree: `t`, or `t(Key, Value, Rank, Left, Right)`.
empty_assoc(t).

get_assoc(Key, t(Own, Held, _, Left, Right), Value) :-
    ( Key @< Own -> get_assoc(Key, Left, Value) ; Key == Own -> Value = Held ; get_assoc(Key, Right, Value) ).

put_assoc(Key, t, Value, t(Key, Value, 1, t, t)).
put_assoc(Key, t(Own, Held, Rank, Left, Right), Value, Map) :-
    (   Key @< Own -> put_assoc(Key, Left, Value, New), skewed(t(Own, Held, Rank, New, Right), Skewed), split(Skewed, Map)
    ;   Key == Own -> Map = t(Key, Value, Rank, Left, Right)
    ;   put_assoc(Key, Right, Value, New), split(t(Own, Held, Rank, Left, New), Map)
    ).

skewed(t(K2, V2, Rank, t(K1, V1, Rank, A, B), C), Map) :- !, Map = t(K1, V1, Rank, A, t(K2, V2, Rank, B, C)).
skewed(Map, Map).

split(t(K1, V1, Rank, A, t(K2, V2, Rank, B, C)), Map) :- C = t(_, _, Rank, _, _), !,
    Higher is Rank+1, Map = t(K2, V2, Higher, t(K1, V1, Rank, A, B), C).
split(Map, Map).

list_to_assoc(Pairs, Map) :- must_be(list, Pairs), put_pairs(Pairs, t, Map).

put_pairs([], Map, Map).
put_pairs([Key-Value|Pairs], Before, Map) :- put_assoc(Key, Before, Value, After), put_pairs(Pairs, After, Map).

assoc_to_list(Map, Pairs) :- in_order(Map, Pairs, []).
assoc_to_keys(Map, Keys) :- assoc_to_list(Map, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Map, Values) :- assoc_to_list(Map, Pairs), pairs_values(Pairs, Values).

in_order(t, Rest, Rest).
in_order(t(Key, Value, _, Left, Right), Pairs, Rest) :- in_order(Left, Pairs, [Key-Value|More]), in_order(Right, More, Rest).

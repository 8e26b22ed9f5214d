% More on maps
:- module('$assoc', [is_assoc/1, ord_list_to_assoc/2, gen_assoc/3, get_assoc/5, map_assoc/2, map_assoc/3, min_assoc/3, max_assoc/3,
    del_assoc/4, del_min_assoc/4, del_max_assoc/4]).
:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

% A map is an AA tree: `t`, or `t(Key, Value, Rank, Left, Right)`.
is_assoc(Map) :- nonvar(Map), ( Map == t -> true ; Map = t(_, _, Rank, Left, Right), integer(Rank), is_assoc(Left), is_assoc(Right) ).

ord_list_to_assoc(Pairs, Map) :- list_to_assoc(Pairs, Map).

gen_assoc(Key, Map, Value) :- ( ground(Key) -> get_assoc(Key, Map, Value) ; entry(Map, Key, Value) ).

entry(t(Own, Held, _, Left, Right), Key, Value) :- ( entry(Left, Key, Value) ; Key = Own, Value = Held ; entry(Right, Key, Value) ).

get_assoc(Key, Map, Old, Changed, New) :- get_assoc(Key, Map, Old), put_assoc(Key, Map, New, Changed).

map_assoc(Goal, Map) :- assoc_to_values(Map, Values), maplist(Goal, Values).

map_assoc(_, t, t).
map_assoc(Goal, t(Key, Old, Rank, Left, Right), t(Key, New, Rank, NewLeft, NewRight)) :-
    map_assoc(Goal, Left, NewLeft), call(Goal, Old, New), map_assoc(Goal, Right, NewRight).

min_assoc(t(Own, Held, _, Left, _), Key, Value) :- ( Left == t -> Key = Own, Value = Held ; min_assoc(Left, Key, Value) ).
max_assoc(t(Own, Held, _, _, Right), Key, Value) :- ( Right == t -> Key = Own, Value = Held ; max_assoc(Right, Key, Value) ).

del_min_assoc(Map, Key, Value, Smaller) :- min_assoc(Map, Key, Value), del_assoc(Key, Map, _, Smaller).
del_max_assoc(Map, Key, Value, Smaller) :- max_assoc(Map, Key, Value), del_assoc(Key, Map, _, Smaller).

% A node with no left child is at rank 1, so its right child can take its place.
del_assoc(Key, t(Own, Held, Rank, Left, Right), Value, Smaller) :-
    (   Key @< Own -> del_assoc(Key, Left, Value, New), balanced(t(Own, Held, Rank, New, Right), Smaller)
    ;   Key @> Own -> del_assoc(Key, Right, Value, New), balanced(t(Own, Held, Rank, Left, New), Smaller)
    ;   Left == t -> Value = Held, Smaller = Right
    ;   Value = Held, del_max_assoc(Left, Before, Moved, New), balanced(t(Before, Moved, Rank, New, Right), Smaller)
    ).

balanced(t(Key, Value, Rank, Left, Right), Map) :-
    rank(Left, LeftRank), rank(Right, RightRank), Due is min(LeftRank, RightRank)+1,
    (   Due >= Rank -> Map = t(Key, Value, Rank, Left, Right)
    ;   ( RightRank > Due -> Right = t(K, V, _, A, B), Lower = t(K, V, Due, A, B) ; Lower = Right ),
        skewed(t(Key, Value, Due, Left, Lower), 3, Skewed), split(Skewed, t(K1, V1, R1, A1, B1)), split(B1, B2),
        Map = t(K1, V1, R1, A1, B2)
    ).

rank(t, 0).
rank(t(_, _, Rank, _, _), Rank).

% So many nodes down the right side.
skewed(Map, Count, Skewed) :-
    (   ( Count =:= 0 ; Map == t ) -> Skewed = Map
    ;   ( Map = t(K2, V2, Rank, t(K1, V1, Rank, A, B), C) -> Rest = t(K2, V2, Rank, B, C) ; Map = t(K1, V1, Rank, A, Rest) ),
        Fewer is Count-1, Skewed = t(K1, V1, Rank, A, Right), skewed(Rest, Fewer, Right)
    ).

split(Map, Split) :-
    (   Map = t(K1, V1, Rank, A, t(K2, V2, Rank, B, C)), rank(C, Rank) -> Higher is Rank+1, Split = t(K2, V2, Higher, t(K1, V1, Rank, A, B), C)
    ;   Split = Map
    ).

% Heaps
:- module('$heaps', [empty_heap/1, singleton_heap/3, is_heap/1, heap_size/2, add_to_heap/4, get_from_heap/4, min_of_heap/3,
    min_of_heap/5, delete_from_heap/4, merge_heaps/3, list_to_heap/2, heap_to_list/2]).

% A heap is `heap(Tree, Size)`. The tree is a pairing heap: `nil`, or `t(Key, Priority, Children)`.
empty_heap(heap(nil, 0)).
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).
is_heap(Term) :- nonvar(Term), Term = heap(Tree, Size), integer(Size), ( Size =:= 0 -> Tree == nil ; subsumes_term(t(_, _, _), Tree) ).
heap_size(heap(_, Size), Size).

add_to_heap(Heap, Priority, Key, Larger) :- singleton_heap(One, Priority, Key), merge_heaps(Heap, One, Larger).
get_from_heap(heap(t(Key, Priority, Children), Size), Priority, Key, heap(Tree, Less)) :- paired(Children, Tree), Less is Size-1.
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).
min_of_heap(Heap, Priority, Key, NextPriority, NextKey) :- get_from_heap(Heap, Priority, Key, Rest), min_of_heap(Rest, NextPriority, NextKey).

delete_from_heap(Heap, Priority, Key, Smaller) :-
    get_from_heap(Heap, First, Own, Rest),
    ( First-Own = Priority-Key -> Smaller = Rest ; delete_from_heap(Rest, Priority, Key, Left), add_to_heap(Left, First, Own, Smaller) ).

merge_heaps(heap(One, M), heap(Other, N), heap(Tree, Size)) :- linked(One, Other, Tree), Size is M+N.

list_to_heap(Pairs, Heap) :- empty_heap(Empty), foldl(add_pair, Pairs, Empty, Heap).
add_pair(Priority-Key, Heap, Larger) :- add_to_heap(Heap, Priority, Key, Larger).

heap_to_list(Heap, Pairs) :- ( get_from_heap(Heap, Priority, Key, Rest) -> Pairs = [Priority-Key|More], heap_to_list(Rest, More) ; Pairs = [] ).

% Of two equal priorities, the second wins.
linked(nil, Tree, Tree) :- !.
linked(Tree, nil, Tree) :- !.
linked(One, Other, Tree) :-
    One = t(K1, P1, C1), Other = t(K2, P2, C2), ( P1 @< P2 -> Tree = t(K1, P1, [Other|C1]) ; Tree = t(K2, P2, [One|C2]) ).

paired([], nil).
paired([First|Trees], Tree) :- ( Trees = [Second|Rest] -> linked(First, Second, Pair), paired(Rest, Others), linked(Pair, Others, Tree) ; Tree = First ).

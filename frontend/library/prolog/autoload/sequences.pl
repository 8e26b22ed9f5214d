% Sequences of solutions
:- module('$sequences', [limit/2, offset/2, call_nth/2, distinct/1, distinct/2, order_by/2, group_by/4, findnsols/4]).
:- meta_predicate limit(?, 0), offset(?, 0), call_nth(0, ?), distinct(0), distinct(?, 0), order_by(?, 0), group_by(?, ?, 0, -),
    findnsols(?, ?, 0, -).

limit(Count, Goal) :- ( Count == infinite -> call(Goal) ; Count > 0, counted(Goal, N), ( N =:= Count -> ! ; true ) ).
offset(Count, Goal) :- counted(Goal, N), N > Count.
call_nth(Goal, N) :- ( var(N) -> counted(Goal, N) ; must_be(nonneg, N), N > 0, counted(Goal, Own), Own =:= N, ! ).

counted(Goal, N) :- copy_term(count(0), Counter), call(Goal), arg(1, Counter, Before), After is Before+1, nb_setarg(1, Counter, After), N = After.

distinct(Goal) :- distinct(Goal, Goal).

% What has been seen is a binary tree by hash, which grows in place.
distinct(Witness, Goal) :-
    copy_term(root(nil), Root), call(Goal), copy_term_nat(Witness, Key), numbervars(Key, 0, _), term_hash(Key, Hash), is_new(1, Root, Hash-Key).

is_new(Side, Parent, Key) :-
    arg(Side, Parent, Node),
    (   Node == nil -> nb_setarg(Side, Parent, node(nil, nil, Key))
    ;   arg(3, Node, Own), ( Key @< Own -> is_new(1, Node, Key) ; Key @> Own, is_new(2, Node, Key) )
    ).

order_by(Orders, Goal) :-
    must_be(list, Orders), term_variables(Goal, Variables), findall(Orders-Variables, Goal, Solutions),
    reverse(Orders, Backwards), length(Orders, Count), ordered(Backwards, Count, Solutions, Sorted), member(_-Variables, Sorted).

% The sort is stable, so the least important key goes first.
ordered([], _, Sorted, Sorted).
ordered([Order|Orders], N, Solutions, Sorted) :-
    ( Order = asc(_) -> Direction = (@=<) ; Order = desc(_) -> Direction = (@>=) ; domain_error(order_specifier, Order) ),
    maplist(keyed(N), Solutions, Pairs), sort(1, Direction, Pairs, Ordered), pairs_values(Ordered, Next),
    M is N-1, ordered(Orders, M, Next, Sorted).

keyed(N, Solution, Key-Solution) :- Solution = Keys-_, nth1(N, Keys, Key).

group_by(By, Template, Goal, Bag) :-
    term_variables(By, Kept), term_variables(Kept-Goal, All), append(Kept, Hidden, All), bagof(Template, Hidden^Goal, Bag).

% The chunk is a tree that grows in place, where the bits of a number lead to its solution.
findnsols(Count, Template, Goal, List) :-
    must_be(nonneg, Count), copy_term(chunk(0, []), Chunk),
    (   Count =:= 0 -> List = []
    ;   call_cleanup(Goal, IsLast = true), add_solution(Chunk, Template, Size), Size =:= Count,
        ( IsLast == true -> ! ; true ), take_solutions(Chunk, List)
    ;   take_solutions(Chunk, List)
    ).

add_solution(Chunk, Template, Size) :-
    arg(1, Chunk, Before), Size is Before+1, nb_setarg(1, Chunk, Size), add_at(Size, Chunk, Template).

add_at(Number, Parent, Item) :- add_at(Number, 2, Parent, Item).

add_at(1, Side, Parent, Item) :- !, nb_setarg(Side, Parent, node([], [], Item)).
add_at(Number, Side, Parent, Item) :- arg(Side, Parent, Node), Next is 1+Number mod 2, Half is Number//2, add_at(Half, Next, Node, Item).

take_solutions(Chunk, List) :-
    Chunk = chunk(Size, Tree), findall(Item, ( between(1, Size, Number), item_at(Number, Tree, Item) ), Items),
    nb_setarg(1, Chunk, 0), List = Items.

item_at(1, node(_, _, Item), Item) :- !.
item_at(Number, Node, Item) :- Side is 1+Number mod 2, arg(Side, Node, Next), Half is Number//2, item_at(Half, Next, Item).

% Grammars of grammars
:- module('$dcg_high_order', [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).
:- meta_predicate sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?),
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

sequence(Item, [X|Xs]) --> call(Item, X), sequence(Item, Xs).
sequence(_, []) --> [].

% An item must follow a separator.
sequence(Item, Separator, [X|Xs]) --> call(Item, X), ( Separator, { Xs = [_|_] } -> sequence(Item, Separator, Xs) ; { Xs = [] } ).
sequence(_, _, []) --> [].

sequence(Start, Item, Separator, End, Items) --> Start, sequence(Item, Separator, Items), End, !.

optional(Wanted, Default) --> ( Wanted -> [] ; Default ).

foreach(Generator, Item) --> foreach(Generator, Item, []).
foreach(Generator, Item, Separator) --> { findall(Item, Generator, Items) }, each(Items, Separator).

each([], _) --> [].
each([Item|Items], Separator) --> Item, ( { Items == [] } -> [] ; Separator, each(Items, Separator) ).

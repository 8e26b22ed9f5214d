% More on lists and pairs
:- module('$lists', [is_set/1, proper_length/2, selectchk/4, max_member/3, min_member/3, subseq/3, sumlist/3,
    merge/3, transpose_pairs/2, map_list_to_pairs/3]).
:- meta_predicate max_member(2, -, ?), min_member(2, -, ?), map_list_to_pairs(2, ?, -).

is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).
proper_length(List, Length) :- is_list(List), length(List, Length).
selectchk(X, List, Y, Changed) :- select(X, List, Y, Changed), !.
sumlist(List, Start, Sum) :- sum_list([Start|List], Sum).

max_member(IsAtMost, Max, [First|Rest]) :- foldl(larger(IsAtMost), Rest, First, Max).
min_member(IsAtMost, Min, [First|Rest]) :- foldl(smaller(IsAtMost), Rest, First, Min).

larger(IsAtMost, X, Before, After) :- ( call(IsAtMost, X, Before) -> After = Before ; After = X ).
smaller(IsAtMost, X, Before, After) :- ( call(IsAtMost, Before, X) -> After = Before ; After = X ).

subseq([], [], []).
subseq([X|Xs], Taken, [X|Left]) :- subseq(Xs, Taken, Left).
subseq([X|Xs], [X|Taken], Left) :- subseq(Xs, Taken, Left).

merge(Xs, Ys, Merged) :- append(Xs, Ys, All), msort(All, Merged).

transpose_pairs(Pairs, Sorted) :- pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Turned, Values, Keys), keysort(Turned, Sorted).
map_list_to_pairs(Goal, List, Pairs) :- maplist(Goal, List, Keys), pairs_keys_values(Pairs, Keys, List).

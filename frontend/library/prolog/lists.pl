% Lists and pairs
:- module(library, [append/2, append/3, member/2, memberchk/2, nonmember/2, is_proper_list/1,
    reverse/2, nth0/3, nth1/3, nth0/4, nth1/4,
    last/2, nextto/3, prefix/2, suffix/2, select/3, select/4, selectchk/3, delete/3, permutation/2, same_length/2,
    flatten/2, numlist/3, sum_list/2, sumlist/2, max_list/2, min_list/2, max_member/2, min_member/2, clumped/2,
    list_to_set/2, subtract/3, intersection/3, union/3, subset/2, pairs_keys_values/3, pairs_keys/2, pairs_values/2,
    group_pairs_by_key/2, transpose/2, random/1, random_between/3, random_member/2, random_permutation/2]).

append([], List, List).
append([X|Xs], List, [X|Ys]) :- append(Xs, List, Ys).

append([], []).
append([List|Lists], All) :- append(List, Rest, All), append(Lists, Rest).

% Looking one ahead leaves no choice point at the last item.
member(X, [First|Rest]) :- member(Rest, X, First).

member(_, X, X).
member([Next|Rest], X, _) :- member(Rest, X, Next).

memberchk(X, [First|_]) :- X = First, !.
memberchk(X, [_|Rest]) :- memberchk(X, Rest).

is_proper_list(List) :- is_list(List).
nonmember(X, List) :- \+ memberchk(X, List).

% The last argument bounds the search when only the result is given.
reverse(List, Reversed) :- ( var(Reversed) -> reversed(List, [], Reversed) ; reversed(List, [], Reversed, Reversed) ).

reversed([], Reversed, Reversed).
reversed([X|Xs], Done, Reversed) :- reversed(Xs, [X|Done], Reversed).

reversed([], Reversed, Reversed, []).
reversed([X|Xs], Done, Reversed, [_|Bound]) :- reversed(Xs, [X|Done], Reversed, Bound).

nth0(Index, List, X) :- nth(0, Index, List, X).
nth1(Index, List, X) :- nth(1, Index, List, X).
nth0(Index, List, X, Rest) :- nth(0, Index, List, X, Rest).
nth1(Index, List, X, Rest) :- nth(1, Index, List, X, Rest).

nth(Base, Index, [First|List], X) :- var(Index), !, position(List, First, X, Base, Index).
nth(Base, Index, List, X) :- must_be(integer, Index), Skipped is Index-Base, Skipped >= 0, after(Skipped, List, X).

position(_, X, X, Index, Index).
position([Next|List], _, X, Here, Index) :- There is Here+1, position(List, Next, X, There, Index).

after(0, List, X) :- !, List = [X|_].
after(N, [_|List], X) :- M is N-1, after(M, List, X).

nth(Base, Index, List, X, Rest) :-
    (   var(Index) -> select(List, Rest, X, Base, Index)
    ;   must_be(integer, Index), Index >= Base, select(List, Rest, X, Base, Here), Here == Index -> true
    ).

select([X|Rest], Rest, X, Index, Index).
select([Y|List], [Y|Rest], X, Here, Index) :- There is Here+1, select(List, Rest, X, There, Index).

last([First|Rest], Last) :- last(Rest, First, Last).

last([], Last, Last).
last([Next|Rest], _, Last) :- last(Rest, Next, Last).

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|List]) :- nextto(X, Y, List).

prefix(Part, Whole) :- append(Part, _, Whole).
suffix(Part, Whole) :- append(_, Part, Whole).

select(X, [X|Rest], Rest).
select(X, [Y|List], [Y|Rest]) :- select(X, List, Rest).

select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

selectchk(X, List, Rest) :- select(X, List, Others), !, Rest = Others.

delete([], _, []).
delete([Y|List], X, Left) :- ( Y \= X -> Left = [Y|Rest] ; Left = Rest ), delete(List, X, Rest).

permutation(List, Permuted) :- ( is_list(List) -> true ; same_length(Permuted, List) ), permuted(List, Permuted).

permuted([], []).
permuted([Y|List], [X|Permuted]) :- select(X, [Y|List], Rest), permuted(Rest, Permuted).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

flatten(Nested, Flat) :- flattened(Nested, Found, []), Flat = Found.

flattened(X, [X|Rest], Rest) :- var(X), !.
flattened([], Rest, Rest) :- !.
flattened([X|Xs], Flat, Rest) :- !, flattened(X, Flat, More), flattened(Xs, More, Rest).
flattened(X, [X|Rest], Rest).

numlist(Low, High, List) :- must_be(integer, Low), must_be(integer, High), Low =< High, numbers(Low, High, List).

numbers(High, High, List) :- !, List = [High].
numbers(Low, High, [Low|List]) :- Next is Low+1, numbers(Next, High, List).

sum_list(List, Sum) :- sum(List, 0, Sum).
sumlist(List, Sum) :- sum(List, 0, Sum).
max_list([X|Xs], Max) :- First is X, max(Xs, First, Max).
min_list([X|Xs], Min) :- First is X, min(Xs, First, Min).
max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- msort(List, [Min|_]).

sum([], Sum, Sum).
sum([X|Xs], Before, Sum) :- After is Before+X, sum(Xs, After, Sum).
max([], Max, Max).
max([X|Xs], Before, Max) :- After is max(Before, X), max(Xs, After, Max).
min([], Min, Min).
min([X|Xs], Before, Min) :- After is min(Before, X), min(Xs, After, Min).

clumped([], []).
clumped([X|Xs], [X-Count|Counts]) :- run(Xs, X, 1, Count, Rest), clumped(Rest, Counts).

run([Y|Ys], X, Before, Count, Rest) :- Y == X, !, After is Before+1, run(Ys, X, After, Count, Rest).
run(Rest, _, Count, Count, Rest).

list_to_set(List, Set) :-
    must_be(list, List), with_positions(List, 0, Pairs), sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, Ordered),
    pairs_keys(Ordered, Set).

with_positions([], _, []).
with_positions([X|Xs], N, [X-N|Pairs]) :- M is N+1, with_positions(Xs, M, Pairs).

subtract([], _, []).
subtract([X|Xs], Ys, Left) :- ( memberchk(X, Ys) -> Left = Rest ; Left = [X|Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Ys, Rest).

union(Xs, Ys, All) :- subtract(Xs, Ys, Own), append(Own, Ys, All).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    same_key(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

same_key([Other-Value|Pairs], Key, Values, Rest) :- Other == Key, !, Values = [Value|More], same_key(Pairs, Key, More, Rest).
same_key(Rest, _, [], Rest).

transpose([], []).
transpose([Row|Rows], Columns) :- columns(Row, [Row|Rows], Columns).

columns([], Rows, []) :- append(Rows, []).
columns([_|Row], Rows, [Column|Columns]) :- heads(Rows, Column, Tails), columns(Row, Tails, Columns).

heads([], [], []).
heads([[X|Tail]|Rows], [X|Column], [Tail|Tails]) :- heads(Rows, Column, Tails).

random(Share) :- Share is random_float.
random_between(Low, High, N) :- Low =< High, N is Low+random(High-Low+1).
random_member(X, List) :- length(List, Length), random_between(1, Length, Index), nth1(Index, List, X).
random_permutation(List, Permuted) :- with_random_keys(List, Pairs), keysort(Pairs, Sorted), pairs_values(Sorted, Permuted).

with_random_keys([], []).
with_random_keys([X|Xs], [Key-X|Pairs]) :- random(Key), with_random_keys(Xs, Pairs).

% Random choices
:- module('$random', [set_random/1, random/3, maybe/0, maybe/1, maybe/2, random_select/3, random_subseq/3, random_numlist/4,
    random_perm2/4, randseq/3, randset/3]).

set_random(Option) :-
    (   Option == seed(random) -> get_time(Now), term_hash(Now, Seed)
    ;   Option = seed(Term) -> term_hash(Term, Seed)
    ;   domain_error(random_option, Option)
    ),
    '$set_seed'(Seed).

random(Low, High, X) :- Low < High, ( integer(Low), integer(High) -> X is Low+random(High-Low) ; X is Low+(High-Low)*random_float ).

maybe :- random(2) =:= 0.
maybe(Chance) :- random_float < Chance.
maybe(Cases, Of) :- random(Of) < Cases.

random_select(X, List, Rest) :-
    ( is_list(List) -> length(List, Places) ; length(Rest, Length), Places is Length+1 ), random_between(1, Places, Index), nth1(Index, List, X, Rest).

random_subseq(List, Taken, Left) :- partition(by_chance(0.5), List, Taken, Left).
random_numlist(Chance, Low, High, List) :- findall(N, ( between(Low, High, N), maybe(Chance) ), List).
by_chance(Chance, _) :- maybe(Chance).

random_perm2(A, B, X, Y) :- ( maybe -> X = A, Y = B ; X = B, Y = A ).

randseq(Count, High, List) :- randset(Count, High, Set), random_permutation(Set, List).

% Floyd's method: each step adds one number, and all sets are as likely.
randset(Count, High, Set) :-
    must_be(between(0, High), Count), First is High-Count+1, findall(Top, between(First, High, Top), Tops),
    empty_assoc(None), foldl(draw, Tops, None, Drawn), assoc_to_keys(Drawn, Set).

draw(Top, Before, After) :- random_between(1, Top, N), ( get_assoc(N, Before, _) -> New = Top ; New = N ), put_assoc(New, Before, drawn, After).

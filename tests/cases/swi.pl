% SWI-Prolog's habits and libraries. The checks are dynamic, so what they call is loaded as they run.

:- expects_dialect(swi).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(pcre)).
:- dynamic check/1.
:- include(prolog/checking).
:- discontiguous check/1.

%? failures(Failures)
%= Failures = []
%= succeeded
%? compiled(Results)
%= Results = ["b",[3-x],[11,12],12]
%= succeeded
%? elsewhere:missing(1)
%exit 4
%err elsewhere:missing/1

:- if(current_prolog_flag(bounded, true)).
branch(bounded).
:- elif(( member(X, [1, 2]), X > 1 )).
branch(second).
:- else.
branch(last).
:- endif.

term_expansion(squares(N), Facts) :- findall(square(I, S), ( between(1, N, I), S is I*I ), Facts).
goal_expansion(twice(X, Y), Y is 2*X).
squares(3).
doubled(X, Y) :- twice(X, Y).

size([], Size) => Size = 0.
size([_|Xs], Size), true => size(Xs, Less), Size is Less+1.

compiled([Part, Pairs, Sums, Number]) :-
    sub_string(abc, 1, 1, _, Part), transpose_pairs([x-3], Pairs), maplist([X, Y]>>(Y is X+10), [1, 2], Sums), phrase(integer(Number), `12`).

age(ann, 30).
age(bob, 25).
age(cy, 30).

user:file_search_path(beside, prolog).

check(literals) :- string("a"), `ab` == [97, 98], 1_000_000 == 1000000, 1 000 == 1000, X is 2**3, X == 8, Y is 2** -1, Y == 0.5, "\e" == "\x1b\".
check(static_clauses) :- all(N, clause(age(N, 30), true), [ann, cy]).
check(conditional) :- all(B, branch(B), [second]).
check(expansion) :- all(S, square(_, S), [1, 4, 9]), doubled(4, 8).
check(single_sided) :- size([a, b], 2), throws(size(_, _), existence_error(matching_rule, _)).
check(any_text) :-
    atom_length("abc", 3), atom_length(12, 2), atom_codes("a", [97]), string_concat(a, 1, "a1"), atom_string(A, "x"), A == x, upcase_atom("a", 'A'),
    atom_number("12", 12), number_codes(N, " 12"), N == 12, sub_atom("hello", 1, 3, _, ell), string_chars(S, [a, b]), S == "ab", string_length(`ab`, 2),
    atomic_list_concat(Parts, ",", "a,b"), Parts == [a, b], term_to_atom(T, "f(X, X)"), T =@= f(Z, Z), text_concat("a", b, "ab").
check(strings) :-
    split_string(" a, b ", ",", " ", ["a", "b"]), string_upper(ab, "AB"), string_lower("AB", "ab"), string_code(2, "ab", 98), number_string(N, " 4 "), N == 4,
    term_string(f('A', "b"), "f('A',\"b\")"), text_to_string([h, i], "hi"), string_lines("a\nb\n", ["a", "b"]), normalize_space(atom('a b'), "  a   b "),
    all(B, sub_string("abab", B, _, _, "ab"), [0, 2]), all(X-Y, string_concat(X, Y, "a"), [""-"a", "a"-""]), sub_atom_icasechk('ABC', 1, b).
check(reading) :-
    open_string("one\r\ntwo,three\nrest", In), read_line_to_string(In, "one"), read_string(In, ",", "", 0',, "two"), read_line_to_codes(In, `three`),
    read_string(In, 2, "re"), read_string(In, _, "st"), read_line_to_string(In, end_of_file), close(In).
check(files) :-
    read_file_to_string("prolog/late.txt", Text, []), read_file_to_codes(beside('late.txt'), Codes, []), string_codes(Text, Codes),
    phrase_from_file(remainder(Codes), "prolog/late.txt"), throws(read_file_to_terms(beside(none), _, []), existence_error(_, _)),
    absolute_file_name(beside(late), Path, [extensions([pl, txt]), access(read)]), sub_atom(Path, _, _, 0, '/cases/prolog/late.txt'),
    file_base_name('a/b.c', 'b.c'), file_directory_name('a/b.c', a), file_name_extension(b, c, 'b.c').
check(characters) :-
    char_type(a, alpha), char_type('_', csym), char_type('7', digit(7)), char_type(f, xdigit(15)), char_type('A', upper(a)), char_type(a, lower('A')),
    char_type(!, punct), char_type(' ', white), char_type('\n', end_of_line), code_type(0'a, alnum), char_type('(', paren), \+ char_type(a, space),
    char_type(X, digit(3)), X == '3', char_type(é, lower), char_type(., period).
check(lambdas) :-
    foldl([X, A, B]>>(B is A+X), [1, 2], 0, 3), maplist([P, Q]>>(Q = P-_), [1, 2], [1-a, 2-b]), maplist({Z}/[V]>>(V = Z), [R, S]), R == S,
    call([U]>>atom_length(U), abc, 3).
check(aggregate) :-
    all(A-N, aggregate(count, P^age(P, A), N), [25-1, 30-2]), aggregate(min(Y, W), age(W, Y), min(25, bob)),
    aggregate_all(r(count, sum(Z)), age(_, Z), r(3, 85)), aggregate_all(count, V, age(_, V), 2), foreach(member(E, [1, 2]), dif(O, E)), \+ O = 2.
check(sequences) :-
    all(X, limit(2, between(1, inf, X)), [1, 2]), all(X, offset(1, member(X, [a, b])), [b]), all(A, distinct(A, age(_, A)), [30, 25]),
    all(P, order_by([asc(A), desc(P)], age(P, A)), [bob, cy, ann]), all(L, findnsols(2, P, age(P, _), L), [[ann, bob], [cy]]), call_nth(age(cy, _), 1).
check(lists) :-
    sumlist([1, 2], 3), max_member(@=<, c, [a, c, b]), subseq([1, 2, 3], [2], Rest), Rest == [1, 3], is_set([a, b]).
check(apply) :-
    scanl([X, A, B]>>(B is A+X), [1, 2], 0, [0, 1, 3]), partition([Y, O]>>compare(O, Y, 2), [3, 1, 2], [1], [2], [3]),
    map_list_to_pairs(atom_length, [ab], [2-ab]), group_pairs_by_key([a-1, a-2], [a-[1, 2]]), clumped([a, a, b], [a-2, b-1]).
check(assoc) :-
    numlist(1, 200, Ns), random_permutation(Ns, Keys), pairs_keys_values(Pairs, Keys, Keys), list_to_assoc(Pairs, A), min_assoc(A, 1, 1), max_assoc(A, 200, _),
    selectchk(7, Keys, Others), foldl([K, B, C]>>( del_assoc(K, B, K, C), is_assoc(C) ), Others, A, D), map_assoc(succ, D, E), all(K-V, gen_assoc(K, E, V), [7-8]).
check(ordsets) :-
    ord_union([[a], [c], [b]], [a, b, c]), ord_symdiff([a, b], [b, c], [a, c]), ord_disjoint([a], [b]), ord_selectchk(b-V, [a-1, b-2], [a-1]), V == 2.
check(heaps) :-
    list_to_heap([3-c, 1-a], H), add_to_heap(H, 2, b, I), heap_size(I, 3), get_from_heap(I, 1, a, J), heap_to_list(J, [2-b, 3-c]).
check(graphs) :- vertices_edges_to_ugraph([], [b-c, a-b], G), top_sort(G, [a, b, c]), reachable(b, G, [b, c]), transitive_closure(G, [a-[b, c]|_]).
check(random) :-
    set_random(seed(7)), randseq(5, 100, A), set_random(seed(7)), randseq(5, 100, A), is_set(A), randset(3, 3, [1, 2, 3]), random(X), X > 0, X < 1.
check(grammars) :-
    phrase(( blanks, number(X), whites, string_without(`,`, Word), `,`, xinteger(Y), eos ), ` -1.5e1 ab,ff`), X-Word-Y == -15.0-`ab`-255,
    phrase(sequence(integer, `,`, Ns), `1,2,3`), Ns == [1, 2, 3].
check(output) :-
    written(portray_clause(( p(X, _) :- q(X), \+ r )), 'p(A, _) :-\n    q(A),\n    \\+ r.\n'), written(writef('%w!\n', [a]), 'a!\n'),
    written(format("~a~t~5|~s", ["a", `b`]), 'a    b').
check(records) :- recordz(k, 1), recorda(k, 2), all(X, recorded(k, X), [2, 1]), flag(f, 0, 5), flag(f, 5, 6), gensym(g, g1).
check(terms) :-
    compound_name_arguments(f(1), f, [1]), all(S, sub_term(S, f(a)), [f(a), a]), mapsubterms([1, 2]>>true, f(1, g(1)), f(2, g(2))), divmod(-7, 2, -4, 1).
check(dates) :- date_time_stamp(date(2000, 3, 1, 0, 0, 0, 0, -, -), S), S =:= 951868800, day_of_the_week(date(2000, 3, 1), 3).

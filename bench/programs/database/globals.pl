% Reads a large global value and a long atom, a little at a time.

:- initialization((main, halt)).

main :-
    numlist(1, 100000, List), Table =.. [table|List], nb_setval(table, Table), nb_setval(sum, 0), atomic_list_concat(List, Digits),
    forall(( between(1, 10, _), between(1, 100000, I) ), add(I, Digits)), nb_getval(sum, Sum), write(Sum), nl.

add(I, Digits) :-
    nb_getval(table, Table), arg(I, Table, N), atom_length(Digits, Length), sub_atom(Digits, I, 1, _, Char), char_code(Char, Code),
    nb_getval(sum, Before), After is (Before+N+Length+Code) mod 1000003, nb_setval(sum, After).
